"""A drawing's tables as named and styled QGIS layers."""
