"""Exact set covering, through SciPy's HiGHS or through PuLP."""

from .solver import Solver, available_solvers

__all__ = ["Solver", "available_solvers"]
