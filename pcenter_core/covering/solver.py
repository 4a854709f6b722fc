"""One interface to both solvers, which checks what they return and survives their failure."""

from __future__ import annotations

import importlib.util
import tempfile
from collections.abc import Callable
from concurrent.futures import wait
from functools import cached_property

import numpy as np
from scipy import optimize
from scipy.sparse import csr_matrix

from ..arrays import Ints
from ..clock import Clock
from ..errors import SolverError
from . import backends
from .backends import HIGHS, PULP
from .process import SolverProcess, find_python

AUTO = "auto"
# HiGHS settles most small problems sooner than a process starts.
_SMALL_ENTRIES = 5_000
_SMALL_SECONDS = 0.2
# A solver's own limit only ends a process that has lost its parent.
_GRACE_SECONDS = 5.0


def available_solvers() -> list[str]:
    """The names that `solver=` accepts on this machine, besides "auto"."""
    return [name for name in (HIGHS, PULP) if _is_available(name)]


def _is_available(name: str) -> bool:
    if name == HIGHS:
        return hasattr(optimize, "milp")
    try:
        return importlib.util.find_spec("pulp") is not None and backends.pulp_solver() is not None
    except (ImportError, ValueError):
        return False


class Solver:
    """Decides covering problems. Close it, or use it in a `with` block."""

    def __init__(self, name: str = AUTO) -> None:
        if name not in (AUTO, HIGHS, PULP):
            raise SolverError(f"There is no solver called {name!r}. Choose 'auto', 'highs' or 'pulp'.")
        if not any(_is_available(option) for option in ((HIGHS, PULP) if name == AUTO else (name,))):
            raise SolverError(
                f"The set-cover solver '{name}' is not installed. 'highs' needs SciPy 1.9 or later, and 'pulp' "
                "needs PuLP with CBC. Install one of them, and choose it or 'auto'."
            )
        self.name = name
        self._process: SolverProcess | None = None

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.close()

    def cover(
        self, matrix: csr_matrix, p: int, clock: Clock, meanwhile: Callable[[], object] | None = None
    ) -> Ints | None:
        """At most p rows that together mark every column, or None if it is proved that none do.

        Calls `meanwhile` over and over while it waits. Running out of time raises, as `clock` does.
        """
        if matrix.shape[1] == 0:
            return np.empty(0, dtype=int)
        if p == 0 or (matrix.getnnz(axis=0) == 0).any():
            return None
        failure = ""
        for backend, python in self._attempts():
            try:
                found = self._ask(backend, python, matrix, p, clock, meanwhile)
                if found is None or (len(found) <= p and matrix[found].getnnz(axis=0).all()):
                    return found
                failure = "its answer was not a cover"
            except backends.Undecided as error:
                failure = str(error)
            clock.check()
        raise SolverError(f"The set-cover solver failed: {failure}. Solve again, or choose another solver.")

    @cached_property
    def _backends(self) -> list[str]:
        if self.name != AUTO:
            return [self.name] * 2
        return [HIGHS, HIGHS, PULP] if _is_available(HIGHS) else [PULP] * 2

    def _attempts(self) -> list[tuple[str, str | None]]:
        python = find_python()
        return [(backend, python) for backend in self._backends]

    def _ask(
        self,
        backend: str,
        python: str | None,
        matrix: csr_matrix,
        p: int,
        clock: Clock,
        meanwhile: Callable[[], object] | None,
    ) -> Ints | None:
        clock.check()
        if python is None:
            return _in_this_process(backend, matrix, p, clock.remaining)
        if backend == HIGHS and matrix.nnz <= _SMALL_ENTRIES and self._process is None:
            try:
                return _in_this_process(backend, matrix, p, _SMALL_SECONDS)
            except backends.Undecided:
                clock.check()
        reply: dict[str, np.ndarray] = {}
        try:
            self._process = self._process or SolverProcess(python)
            layout = {"indices": matrix.indices, "indptr": matrix.indptr, "shape": matrix.shape}
            pending = self._process.ask(backend=backend, p=p, seconds=clock.remaining + _GRACE_SECONDS, **layout)
            while not wait([pending], 0 if meanwhile else 0.02).done:
                clock.check()
                if meanwhile is not None:
                    meanwhile()
            reply = pending.result()
        except OSError:
            return _in_this_process(backend, matrix, p, clock.remaining)
        finally:
            if not reply:
                self.close()
        if "cover" in reply or "impossible" in reply:
            return reply.get("cover")
        raise backends.Undecided(str(reply.get("error", "its process ended without an answer")))


def _in_this_process(backend: str, matrix: csr_matrix, p: int, seconds: float) -> Ints | None:
    if backend == HIGHS:
        return backends.cover(backend, matrix, p, max(seconds, 0.01), "")
    try:
        with tempfile.TemporaryDirectory(prefix="pcenter-") as folder:
            return backends.cover(backend, matrix, p, max(seconds, 0.01), folder)
    except Exception as error:  # PuLP raises all kinds
        raise backends.Undecided(str(error)) from error
