"""Checking a result by a route that trusts no search, coverage check, graph or proof of the solver's.

`entries` collects the claims that the `rules` and the `goals` find in a result, and checks each. A rule is
about the plan, and a goal about a bound, which `proofs` confirm. All of them measure through a `Travel`.
"""

from .entries import verify, verify_fewest, verify_result
from .verdict import Check, Verdict

__all__ = ["Check", "Verdict", "verify", "verify_fewest", "verify_result"]
