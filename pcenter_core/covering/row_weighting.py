"""A long search for a cover by many circles, on a sparse matrix: row-weighting local search.

As in `swaps.py`, each step makes the best swap that covers one missed point, and points that stay missed gain
weight. Here a step looks only at the circles around that point, and the weights last from run to run.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Floats, Ints, expand
from ..clock import Clock

_STEPS_PER_CHECK = 64


class RowWeighting:
    """`matrix` has a row for each circle and reaches every point. `closest` missed the fewest so far."""

    def __init__(self, matrix: csr_matrix, chosen: Ints, weights: Floats, rng: np.random.Generator) -> None:
        circles, points = matrix.shape
        self._rng, self._holders = rng, matrix.tocsc()
        # Rows are padded with one more point, which weighs nothing.
        self._members = np.full((circles, int(np.diff(matrix.indptr).max())), points)
        self._members[expand(np.diff(matrix.indptr))] = matrix.indices
        self._chosen, self.closest, self.fewest_missed = chosen.copy(), chosen.copy(), points + 1
        self._weights = np.r_[weights, 0.0]
        held = self._members[chosen]
        self._counts = np.bincount(held.ravel(), minlength=points + 1)
        self._counts[points] = np.iinfo(np.int32).max // 2
        slots = np.repeat(np.arange(len(chosen)), held.shape[1])
        # Where one circle covers a point, the sum of the covering slots is that circle's slot.
        self._slot_sums = np.bincount(held.ravel(), slots, points + 1).astype(int)
        self._states = np.empty(points + 1, dtype=int)
        self._update(np.arange(points + 1))
        self._last = (-1, 0)
        self.step_effort = 6e-5 + 4e-9 * points + 8e-9 * self._members.shape[1] * matrix.nnz / points

    @property
    def weights(self) -> Floats:
        return self._weights[:-1]

    def run(self, steps: int, clock: Clock) -> int:
        """Returns the steps taken, which are fewer once `closest` is a cover."""
        for step in range(steps):
            if step % _STEPS_PER_CHECK == 0:
                clock.check()
            missed = np.flatnonzero(self._counts == 0)
            if len(missed) < self.fewest_missed:
                self.closest, self.fewest_missed = self._chosen.copy(), len(missed)
            if len(missed) == 0:
                return step
            self._weights[missed] += 1
            self._swap(*self._best_swap(int(missed[int(self._rng.random() * len(missed))])))
        return steps

    def _best_swap(self, point: int) -> tuple[int, int]:
        p, (closed, opened_slot), holders = len(self._chosen), self._last, self._holders
        options = holders.indices[holders.indptr[point] : holders.indptr[point + 1]]
        members = self._members[options]
        states = self._states[members]
        losses = np.bincount(self._states, self._weights, p + 2)
        # The last swap may not be undone. A little noise breaks ties.
        losses[opened_slot] += np.inf if p > 1 else 0
        losses += self._rng.random(p + 2) / 2
        # Of the slots that share no point with an option, only the cheapest to close can be best.
        is_near = np.zeros(p + 2, dtype=bool)
        is_near[states] = is_near[p:] = is_near[losses[:p].argmin()] = True
        slots, columns = np.flatnonzero(is_near), np.cumsum(is_near) - 1
        cells = columns[states] + len(slots) * np.arange(len(options))[:, None]
        held = np.bincount(cells.ravel(), self._weights[members].ravel(), len(options) * len(slots))
        held = held.reshape(len(options), -1)
        gains = held[:, :-2] - losses[slots[:-2]]
        gains += (held[:, -2] + self._rng.random(len(options)) / 2 - 1e18 * (options == closed))[:, None]
        option, column = divmod(int(gains.argmax()), gains.shape[1])
        return int(options[option]), int(slots[column])

    def _swap(self, circle: int, slot: int) -> None:
        self._last, self._chosen[slot] = (int(self._chosen[slot]), slot), circle
        for members, change in ((self._members[self._last[0]], -1), (self._members[circle], 1)):
            self._counts[members] += change
            self._slot_sums[members] += change * slot
            self._update(members)

    def _update(self, points: Ints) -> None:
        """A point's state is the one slot that covers it, p if none does, and p + 1 if several do."""
        counts = self._counts[points]
        self._states[points] = np.where(
            counts == 1, self._slot_sums[points], len(self._chosen) + (counts > 0)
        )
