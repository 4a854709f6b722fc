"""A line layer as a road network."""
