"""The problem in the plane: demand, permitted sites and the exact coverage check."""
