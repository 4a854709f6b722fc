"""From a coordinate system to a local metric plane, and back to the ellipsoid."""
