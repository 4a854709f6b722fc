"""Geometry on the ellipsoid, which every kind of travel needs: measuring, and where centers may stand."""
