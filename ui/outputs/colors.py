"""What each colour stands for, on the map, in the charts and in the report."""

NEW = "#1565c0"
EXISTING = "#455a64"
BOUND = "#e07b00"
UNCOVERED = "#d32f2f"
EXTRA = "#8e24aa"
