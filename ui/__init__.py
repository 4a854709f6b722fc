"""All that touches QGIS. The mathematics is in pcenter_core."""
