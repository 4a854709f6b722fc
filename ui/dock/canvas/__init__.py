"""Map tools and the temporary drawings on the map canvas."""
