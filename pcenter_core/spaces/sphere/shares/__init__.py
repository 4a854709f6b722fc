"""The population on the sphere, for questions about a share of it."""
