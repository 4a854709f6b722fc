"""The work behind the dock's buttons, one activity a file."""
