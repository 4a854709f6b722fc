"""From a request to an `Answer`, by calling the core."""
