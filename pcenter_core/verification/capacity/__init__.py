"""The check of a result with capacities, in which each geometry goes whole to one site."""
