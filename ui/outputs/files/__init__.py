"""Results as files, and an exported GeoPackage read back."""
