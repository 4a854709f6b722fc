"""Costs that the caller gives for each site and each demand geometry."""
