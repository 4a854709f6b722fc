"""From layers to the core's geometry, and from results to styled layers and files."""
