"""The population in the plane, for questions about a share."""
