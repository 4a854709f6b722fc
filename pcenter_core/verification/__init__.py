"""Checking a result by a route that trusts no search, coverage check, graph or proof of the solver's.

`entries` makes `claims`, and `judge` decides each, knowing the kind of travel only as a `Travel`.
"""

from .entries import verify, verify_fewest, verify_result
from .verdict import Check, Verdict

__all__ = ["Check", "Verdict", "verify", "verify_fewest", "verify_result"]
