"""The questions where some of the population may be missed."""
