"""Exact set covering: by our own branch and bound, by SciPy's HiGHS, or through PuLP."""

from .solver import Company, Solver, available_solvers

__all__ = ["Company", "Solver", "available_solvers"]
