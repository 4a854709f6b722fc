"""One interface to the solvers, which checks what they return and survives their failure."""

from __future__ import annotations

import importlib.util
import math
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import suppress
from functools import partial
from typing import Protocol

import numpy as np
from scipy import optimize
from scipy.sparse import csr_matrix

from ..arrays import Floats, Ints
from ..clock import Clock
from ..errors import SolverError
from ..translation import tr
from . import backends
from .backends import HIGHS, PULP, Program
from .branching import branch_and_bound
from .needs import Needs
from .process import SolverProcess, find_python
from .programs import covering, least_missing

AUTO = "auto"
# Branching is many times quicker on a few circles; HiGHS is better at many loosely linked ones, and at
# backups among candidates.
_FEW_CIRCLES, _FEW_CIRCLES_EFFORT = 24, 60.0
_MANY_CIRCLES, _MANY_CIRCLES_EFFORT = 100, 0.3
_LARGEST_TABLE = 10_000_000
# HiGHS settles most small problems sooner than a process starts.
_SMALL_ENTRIES = 5_000
_SMALL_SECONDS = 0.2
# A solver's own limit only ends a process that has lost its parent and its watchdog.
_GRACE_SECONDS = 5.0
# A process may be killed once by chance.
_TRIES = 2
# Shares are scaled so that the solvers' absolute tolerances, near 1e-6, come to rounding.
_WHOLE_COST = 1e6
# A budget is so much more generous, that no tolerance can turn a choice within it into a proof of none.
_BUDGET_MARGIN = 1e-7


class SideWork(Protocol):
    """Other work, which goes on during a long covering problem."""

    def take_turn(self) -> None:
        """Called at the same moments in every run, as the solver's effort grows."""

    def work_ahead(self) -> None:
        """Called over and over while another process does the solving."""


class _OutOfEffort(Exception):
    pass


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
    """Decides covers and other programs. Close it, or use it in `with`. `effort` is in nominal seconds."""

    def __init__(self, name: str = AUTO) -> None:
        if name not in (AUTO, HIGHS, PULP):
            raise SolverError(
                tr("There is no solver called {!r}. Choose 'auto', 'highs' or 'pulp'.").format(name)
            )
        if name != AUTO and not _is_available(name):
            raise SolverError(
                tr(
                    "The set-cover solver '{}' is not installed. 'highs' needs SciPy 1.9 or later, and "
                    "'pulp' needs PuLP with CBC. Install it, or choose 'auto'."
                ).format(name)
            )
        self.name = name
        self.effort = 0.0
        self._process: SolverProcess | None = None
        self._failed_starts = 0

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.close()

    def cover(
        self,
        matrix: csr_matrix,
        p: int,
        clock: Clock,
        side_work: SideWork | None = None,
        needs: Needs | None = None,
    ) -> Ints | None:
        """At most p rows that mark every column as often as it needs, or None if it is proved that none do.

        Running out of time proves nothing, and raises as `clock` does.
        """
        if matrix.shape[1] == 0:
            return np.empty(0, dtype=int)
        needs = needs or Needs.single(matrix.shape[1])
        if p < needs.most or needs.out_of_reach(matrix).any():
            return None
        if self.name == AUTO and p <= _MANY_CIRCLES and matrix.shape[0] * matrix.shape[1] <= _LARGEST_TABLE:
            is_suited = p <= _FEW_CIRCLES and needs.most_alike == 1
            effort = _FEW_CIRCLES_EFFORT if is_suited else _MANY_CIRCLES_EFFORT
            with suppress(_OutOfEffort):
                return self._by_branching(matrix, needs, p, clock, side_work, effort)
        program = covering(matrix, p, needs)
        try:
            return self._chosen(program, p, partial(needs.are_met_by, matrix), clock, side_work)
        except SolverError:
            # Branching keeps a copy of the table for each circle chosen, which limits what it can take over.
            if self.name == AUTO and p * math.prod(matrix.shape) <= _MANY_CIRCLES * _LARGEST_TABLE:
                with suppress(RecursionError):
                    return self._by_branching(matrix, needs, p, clock, side_work, math.inf)
            raise

    def least_missed(
        self, matrix: csr_matrix, shares: Floats, p: int, budget: float, clock: Clock
    ) -> Ints | None:
        """At most p rows that miss the least of these shares, or None if all miss more than the budget.

        The rows may miss a little more than the budget themselves.
        """
        if (budget := budget + _BUDGET_MARGIN) < 0 or p == 0 or matrix.nnz == 0:
            return np.empty(0, dtype=int) if budget >= shares.sum() else None
        program = least_missing(matrix.T.tocsr(), p, shares * _WHOLE_COST, budget * _WHOLE_COST)
        return self._chosen(program, p, lambda _: True, clock, None)

    def solve(
        self,
        program: Program,
        clock: Clock,
        side_work: SideWork | None = None,
        is_sound: Callable[[Floats], bool] = lambda _: True,
    ) -> Floats | None:
        """The values of the variables, or None if it is proved that no values meet the program."""
        self.effort += 0.01 + 2e-5 * program.rows.nnz
        failure = tr("a problem this large needs SciPy 1.9 or later, or PuLP")
        for backend in self._backends():
            try:
                found = self._ask(backend, program, clock, side_work)
                if found is None or is_sound(found):
                    return found
                failure = tr("its answer was not a cover")
            except backends.Undecided as error:
                failure = str(error)
            clock.check()
        raise SolverError(
            tr("The set-cover solver failed: {}. Solve again, or choose another solver.").format(failure)
        )

    def _chosen(
        self,
        program: Program,
        p: int,
        is_sound: Callable[[Ints], bool],
        clock: Clock,
        side_work: SideWork | None,
    ) -> Ints | None:
        """The rows of a cover, from a program whose whole variables count the uses of each."""

        def rows(values: Floats) -> Ints:
            uses = np.rint(values[program.is_whole]).astype(int)
            return np.repeat(np.arange(len(uses)), uses)

        found = self.solve(program, clock, side_work, lambda x: len(rows(x)) <= p and is_sound(rows(x)))
        return None if found is None else rows(found)

    def _backends(self) -> Iterator[str]:
        for name in (HIGHS, PULP):
            if self.name == name or (self.name == AUTO and _is_available(name)):
                yield from [name] * _TRIES

    def _by_branching(
        self,
        matrix: csr_matrix,
        needs: Needs,
        p: int,
        clock: Clock,
        side_work: SideWork | None,
        allowed_effort: float,
    ) -> Ints | None:
        most = self.effort + allowed_effort

        def spend(effort: float) -> None:
            clock.check()
            self.effort += effort
            if self.effort > most:
                raise _OutOfEffort
            if side_work is not None:
                side_work.take_turn()

        chosen = branch_and_bound(matrix.toarray().astype(np.float32), p, spend, needs)
        return None if chosen is None else needs.without_spares(np.array(chosen))

    def _ask(self, backend: str, program: Program, clock: Clock, side_work: SideWork | None) -> Floats | None:
        clock.check()
        python = find_python()
        if python is None or self._failed_starts >= _TRIES:
            return _in_this_process(backend, program, clock.remaining)
        if backend == HIGHS and program.rows.nnz <= _SMALL_ENTRIES and self._process is None:
            try:
                return _in_this_process(backend, program, _SMALL_SECONDS)
            except backends.Undecided:
                clock.check()
        reply: dict[str, np.ndarray] = {}
        try:
            process = self._process = self._process or SolverProcess(python)
            if backend == PULP and process.folder is None:
                raise backends.Undecided(
                    tr("PuLP needs a temporary folder, and none could be made. Restart to look for one again")
                )
            pending = process.ask(
                backend=backend, seconds=clock.remaining + _GRACE_SECONDS, **program.packed()
            )
            while not wait([pending], 0 if side_work else 0.02).done:
                clock.check()
                if side_work is not None:
                    side_work.work_ahead()
            reply = pending.result()
        except OSError:
            return _in_this_process(backend, program, clock.remaining)
        finally:
            if not reply:
                self.close()
        if "values" in reply or "impossible" in reply:
            return reply.get("values")
        if reply:
            raise backends.Undecided(str(reply["error"]))
        # A solver that crashed is never run in this process, where it would take QGIS with it.
        self._failed_starts += not process.has_started
        if self._failed_starts >= _TRIES:
            return _in_this_process(backend, program, clock.remaining)
        last_words = f" ({process.last_words})" if process.last_words else ""
        raise backends.Undecided(tr("its process ended without an answer{}").format(last_words))


def _in_this_process(backend: str, program: Program, seconds: float) -> Floats | None:
    seconds = max(seconds, 0.01)
    if backend == HIGHS:
        return backends.solve(backend, program, seconds, "")
    parent = ""
    try:
        parent = tempfile.gettempdir()
        with tempfile.TemporaryDirectory(prefix="pcenter-", dir=parent) as folder:
            return backends.solve(backend, program, seconds, folder)
    except Exception as error:  # PuLP raises all kinds
        failure = str(error)
        # Only a child process can give CBC relative paths, by working in the folder itself.
        if " " in parent:
            failure += tr(
                ". PuLP may split the path of the temporary folder '{}' at its space. Set the environment "
                "variable TMPDIR to a folder without one, and restart"
            ).format(parent)
        raise backends.Undecided(failure) from error
