"""The public questions, one a file."""
