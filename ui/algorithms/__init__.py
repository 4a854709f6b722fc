"""The Processing provider, one algorithm a file.

These modules import the solver only when they run, so that the provider loads with a package missing.
"""
