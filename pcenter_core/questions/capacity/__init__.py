"""The questions where sites have a capacity."""
