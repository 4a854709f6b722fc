"""Planar geometry as arrays, and shapely geometries taken apart and mended."""
