"""From lines to the served streets, and from other geometry to places on them."""
