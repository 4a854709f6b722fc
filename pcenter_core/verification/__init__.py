"""Checking a result by a route that shares no search, coverage-check or proof code with the solver.

It measures on the ellipsoid itself, never in the solver's plane.
"""

from .claims import verify, verify_fewest
from .verdict import Check, Verdict

__all__ = ["Check", "Verdict", "verify", "verify_fewest"]
