"""A study as data: the demand and the sites, the goal, and the rules."""
