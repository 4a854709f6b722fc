"""The checks for travel in straight lines."""
