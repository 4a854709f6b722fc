"""The Processing provider: an algorithm for each goal, one that checks a proof and one that reports.

These modules import the solver only when they run, so that the provider loads with a package missing.
"""
