"""The upper bound: finding good centers."""
