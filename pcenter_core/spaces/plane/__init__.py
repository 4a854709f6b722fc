"""Straight-line distance in a plane: the caller's own, or a projection about the middle of the demand."""
