"""The questions, one a file. The folders hold what they are built from."""
