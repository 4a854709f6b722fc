"""Shares of the population in straight lines: by overlay for a plan, and on a raster for a bound."""
