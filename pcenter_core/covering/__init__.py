"""Exact set covering: by our own branch and bound, by SciPy's HiGHS, or through PuLP."""

from .backends import Program
from .solver import SideWork, Solver, available_solvers

__all__ = ["Program", "SideWork", "Solver", "available_solvers"]
