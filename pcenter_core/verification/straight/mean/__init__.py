"""The mean in straight lines: the population in small pieces, and what sites collect from those."""
