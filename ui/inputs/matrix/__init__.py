"""A table of travel costs to a cost matrix. Start at `reader.py`."""
