"""Shortest ways on a graph: from the sites to every place, and from one point back to the sites."""
