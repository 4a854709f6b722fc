"""A choice of p circles, improved by swaps."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from ...arrays import Floats, Ints
from ...clock import Clock

# A wholly reached cell keeps this fraction of its population, so that its logarithm stays finite.
_TRACE = 1e-13
# Gains below this share of the population are rounding.
_LEAST_GAIN = 1e-12
# Up to this size, rows are picked sooner from a dense table.
_LARGEST_TABLE = 200_000
# A shake is accepted if it loses less than this fraction of what an average circle reaches.
_TOLERATED_LOSS = 0.01
# Among many circles one shake sets off many swaps, so shaking ends once so many have been tried.
_MOST_TRIES = 1_200


class Choice:
    """Some `rows`, improved by swaps, with the population that they leave in each cell as `left`.

    Circles that each reach part of a cell are taken as independent.
    """

    def __init__(
        self, matrix: csr_matrix, population: Floats, clock: Clock, rows: Iterable[int] = ()
    ) -> None:
        self._matrix, self._population, self._clock = matrix, population, clock
        self._by_cell: Any = matrix.T.tocsr()
        if matrix.shape[0] * matrix.shape[1] <= _LARGEST_TABLE:
            self._by_cell = self._by_cell.toarray()
        self._tries = 0
        self.reset(rows)

    @property
    def missed(self) -> float:
        return float(self.left.sum())

    def reset(self, rows: Iterable[int]) -> None:
        self.rows = list(dict.fromkeys(map(int, rows)))
        self._logs = np.zeros(len(self._population))
        for row in self.rows:
            cells, logs = self._reach_of(row)
            self._logs[cells] += logs
        self.left = self._population * np.exp(self._logs)
        self._gains = self._matrix @ self.left

    def grow(self, p: int, missed: float = 0.0) -> None:
        """Adds the best circle until there are p, no more than that is missed, or none helps."""
        while len(self.rows) < min(p, len(self._gains)) and self.missed > missed:
            row = self._best(self._gains)
            if self._gains[row] <= _LEAST_GAIN:
                return
            self._add(row)

    def shrink(self, p: int, keeping: int = -1) -> None:
        while len(self.rows) > p:
            row = min((row for row in self.rows if row != keeping), key=self._loss)
            self.rows.remove(row)
            self._apply(*self._change(row, -1))

    def descend(self, unsure: list[int] | None = None) -> None:
        """Swaps each of these rows, or of all, for the best other, and then those that a swap touches."""
        waiting = dict.fromkeys(self.rows if unsure is None else unsure)
        while waiting:
            self._clock.check()
            row = next(iter(waiting))
            del waiting[row]
            self._tries += 1
            change = self._change(row, -1)
            gains = self._gains + change[-1]
            best = self._best(gains)
            if gains[best] > gains[row] * (1 + 1e-6) + _LEAST_GAIN and best not in self.rows:
                self.rows.remove(row)
                self._apply(*change)
                waiting.update(dict.fromkeys(self._overlapping([row, best])))
                self._add(best)

    def shake(self, times: int, odds: Floats, rng: np.random.Generator) -> None:
        """Forces in a circle drawn by these odds and descends, so many times. The best choice stays."""
        best, least, p = list(self.rows), self.missed, len(self.rows)
        tolerance = _TOLERATED_LOSS * (self._population.sum() - least) / max(p, 1)
        self._tries = 0
        for row in rng.choice(len(odds), times, p=odds / odds.sum()).tolist():
            if row in self.rows or p == 0 or self._tries > _MOST_TRIES:
                continue
            saved = list(self.rows), self._logs.copy(), self.left.copy(), self._gains.copy()
            self._add(row)
            self.shrink(p, keeping=row)
            near = self._overlapping([row, *(set(saved[0]) - set(self.rows))])
            self.descend([*(other for other in near if other != row), row])
            if self.missed < least - _LEAST_GAIN:
                best, least = list(self.rows), self.missed
            elif self.missed > least + tolerance:
                self.rows, self._logs, self.left, self._gains = saved
        self.reset(best)

    def _best(self, gains: Floats) -> int:
        gains = gains.copy()
        gains[self.rows] = -np.inf
        return int(gains.argmax())

    def _add(self, row: int) -> None:
        self._apply(*self._change(row, 1))
        self.rows.append(row)

    def _overlapping(self, rows: list[int]) -> list[int]:
        """The chosen rows that share a cell with one of these."""
        is_reached = np.zeros(len(self.left), dtype=bool)
        for row in rows:
            is_reached[self._matrix.indices[self._span(row)]] = True
        return [
            row for row in self.rows if np.count_nonzero(is_reached[self._matrix.indices[self._span(row)]])
        ]

    def _span(self, row: int) -> slice:
        return slice(self._matrix.indptr[row], self._matrix.indptr[row + 1])

    def _reach_of(self, row: int) -> tuple[Ints, Floats]:
        left = 1 - self._matrix.data[self._span(row)].astype(float)
        return self._matrix.indices[self._span(row)], np.log(np.maximum(left, _TRACE))

    def _loss(self, row: int) -> float:
        cells, logs = self._reach_of(row)
        return float(self._population[cells] @ np.exp(self._logs[cells] - logs) - self.left[cells].sum())

    def _change(self, row: int, sign: int) -> tuple[Ints, Floats, Floats, Floats]:
        cells, logs = self._reach_of(row)
        logs = self._logs[cells] + sign * logs
        left = self._population[cells] * np.exp(logs)
        return cells, logs, left, self._by_cell[cells].T @ (left - self.left[cells])

    def _apply(self, cells: Ints, logs: Floats, left: Floats, gains: Floats) -> None:
        self._logs[cells], self.left[cells] = logs, left
        self._gains += gains
