"""Checking claims about a share of the population."""
