"""Maximal covering at one reach: a search, prices that bound it, and the exact solver for small cases.

Prices are the dual values of the linear relaxation, and a site's *use* is its value in the primal.
Sites, prices and uses carry over when the reach or p changes, so that each round sets out from the last.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, vstack

from ...arrays import Floats, Ints, no_points
from ...covering.maximal.choice import Choice
from ...covering.maximal.prices import merged_cells, pricings
from ...run.run import Run
from ...spaces.population import PRICE_PARTS, SHARE_ROUNDING, Cells, DualBound, Population

# Cells are cut again once the reach has changed by this factor, and more finely after so many pricings.
_RECUT_FACTOR = 1.25
_PRICINGS_BEFORE_LEVEL = (2, 6)
# A pricing has three parts, each of so many runs of steps.
_PRICE_RUNS = 3
# After each part, sites are tried at this fraction of the reach from those in use.
_SITE_STEPS = (0.1, 0.04, 0.0)
_LEAST_USE = 1e-3
_LARGEST_POOL_ENTRIES = 2_500_000
# Centers slide in steps from the first fraction of the reach down to the second.
_LONGEST_SLIDE, _SHORTEST_SLIDE, _MOST_SLIDES = 0.12, 0.008, 14
_LEAST_SLIDE_GAIN = 2e-5
_SHAKES_PER_CENTER, _MOST_SHAKES = 4, 200
# The exact solver settles the first size at once. Beyond the second it would only keep the search waiting.
_SMALL_ENTRIES, _LARGEST_ENTRIES = 20_000, 600_000


class Priced(NamedTuple):
    """Prices on some cells, and what they prove."""

    dual_bound: DualBound
    cells: Cells
    prices: Floats

    def certificate(self) -> dict[str, Any]:
        return {"whole_price": PRICE_PARTS, **self.cells.evidence(self.prices)}


class MaximalCover:
    """Call `set_reach` first. Shares that it calls estimates guide the search, and are never reported."""

    def __init__(self, run: Run, population: Population) -> None:
        self.population, self._space = population, population.study.space
        self._solver, self.clock, self._rng = run.solver, run.clock, np.random.default_rng(run.seed)
        self.reach, self._cut_for, self._pricings = 0.0, (0.0, 0), 0
        self._sites: Floats = no_points()
        self._uses: Floats = np.empty(0)
        self._prices: Floats = np.empty(0)
        self._has_matrix = self.is_listed = False

    @property
    def is_small(self) -> bool:
        return self.is_listed and self._matrix.nnz <= _SMALL_ENTRIES

    @property
    def level(self) -> int:
        return self._cut_for[1]

    @property
    def is_finest(self) -> bool:
        return self.is_listed or self.level == len(_PRICINGS_BEFORE_LEVEL)

    def set_reach(self, reach: float) -> None:
        level = sum(self._pricings >= count for count in _PRICINGS_BEFORE_LEVEL)
        cut_reach, cut_level = self._cut_for
        if level != cut_level or not cut_reach / _RECUT_FACTOR <= reach <= cut_reach * _RECUT_FACTOR:
            self._recut(reach, level)
        elif reach == self.reach and self._has_matrix:
            return
        self._has_matrix, listed = False, self.cells.listed(reach)
        self.reach, self.is_listed = reach, listed is not None
        present = self.cells.reached(self._space.existing, reach).sum(axis=0)
        self._needs = np.maximum(1 - np.asarray(present, dtype=float).ravel(), 0)
        self._uncovered = self.cells.shares * self._needs
        if listed is None:
            self._matrix = self.cells.reached(self._sites, reach)
        else:
            is_used, self._matrix = self._uses > _LEAST_USE, listed.matrix
            uses = np.zeros(len(listed.sites))
            if len(uses):
                np.add.at(uses, self._nearest_equivalents(self._sites[is_used]), self._uses[is_used])
            self._sites, self._uses = listed.sites, uses
        self._has_matrix = True

    def free_matrix(self) -> None:
        """The next `set_reach` builds it again."""
        self._has_matrix, self._matrix = False, csr_matrix((0, 0))

    def estimate(self, centers: Floats) -> float:
        return 1 - self._choice_of(centers, len(centers)).missed

    def _choice_of(self, sites: Floats, count: int) -> Choice:
        """Among these sites, with the first `count` chosen."""
        return Choice(self.cells.reached(sites, self.reach), self._uncovered, self.clock, range(count))

    def greedy(self, start: Floats, p: int, share: float = 1.0) -> Floats:
        """The start and more centers, until there are p, that share is estimated, or none helps."""
        choice = Choice(self._matrix, self._choice_of(start, len(start)).left, self.clock)
        choice.grow(p - len(start), 1 - share + SHARE_ROUNDING / 2)
        return self.cells.settled(np.vstack([start, self._sites[choice.rows]]), self.reach)

    def search(self, start: Floats, p: int) -> Iterator[Floats]:
        """Sets of up to p centers, each estimated to reach more than the last. The start may be larger."""
        least = 1 - self.estimate(start) - SHARE_ROUNDING if len(start) <= p else np.inf
        for centers, missed in self._attempts(start, p) if p and len(self._sites) else ():
            if missed < least:
                least = missed - SHARE_ROUNDING
                yield self.cells.settled(centers, self.reach)

    def _attempts(self, start: Floats, p: int) -> Iterator[tuple[Floats, float]]:
        """From the start as it is, from the start shaken, and from a draw by the uses."""
        if not self.is_listed and len(start) == p:
            yield self._slid(start, 1 - self.estimate(start))
        rows = self._include(start)
        choice = Choice(self._matrix, self._uncovered, self.clock)
        odds = self._uses + (self._uses.sum() or 1) / (10 * len(self._uses))
        drawn = np.argsort(-odds / self._rng.exponential(size=len(odds)))[:p]
        for first in (rows, drawn) if self._uses.any() else (rows,):
            choice.reset(first)
            choice.shrink(p)
            choice.grow(p)
            choice.descend()
            choice.shake(min(_SHAKES_PER_CENTER * p, _MOST_SHAKES), odds, self._rng)
            yield self._slid(self._sites[choice.rows], choice.missed)

    def price(self, p: int, hopeless: float = np.inf) -> Priced | None:
        """Better prices for p centers, or None at once if their bound looks no lower than `hopeless`."""
        cells = self.cells
        self._pricings += 1
        if p == 0 or len(self._sites) == 0:
            self._prices = (self._needs > 0).astype(float)
        else:
            for step in _SITE_STEPS:
                start = self._prices, self._uses
                found = pricings(self._matrix, cells.shares, self._needs, p, start, self.clock)
                *_, (self._prices, self._uses) = islice(found, _PRICE_RUNS)
                self._add_near_used(step, p)
        prices = np.rint(self._prices * (self._needs > 0) * PRICE_PARTS) / PRICE_PARTS
        likely = float((self._matrix @ (prices * cells.shares)).max(initial=0))
        if not self.is_listed and 1 - prices @ self._uncovered + p * likely >= hopeless:
            return None
        dual_bound = cells.dual_bound(prices, self.reach, likely, self.clock)
        self._include(dual_bound.sites)
        return Priced(dual_bound, cells, prices)

    def solve(self, p: int, least: float, priced: Priced) -> tuple[float, Floats | None] | None:
        """A share that no p listed sites beat, and centers that have it, if any have `least`.

        None if the problem is too large to try. The prices, for this reach, rule out sites first.
        """
        rows = self._possible(p, least, priced)
        matrix = self._matrix[rows]
        if matrix.nnz > _LARGEST_ENTRIES:
            return None
        chosen = self._solver.least_missed(*merged_cells(matrix, self._uncovered), p, 1 - least, self.clock)
        share = (
            -np.inf if chosen is None else 1 - float(self._uncovered @ (matrix[chosen].getnnz(axis=0) == 0))
        )
        if chosen is None or share < least:
            return least, None
        return share, self.cells.settled(self._sites[rows[chosen]], self.reach)

    def _possible(self, p: int, least: float, priced: Priced) -> Ints:
        """The sites that the prices do not rule out of a choice with that share."""
        base, heaviest, _ = priced.dual_bound
        collected = self._matrix @ (priced.prices * self._uncovered)
        return np.flatnonzero(base + (p - 1) * heaviest + collected >= least - SHARE_ROUNDING)

    def _recut(self, reach: float, level: int) -> None:
        cells, prices = self.population.cells(reach, level), self._prices
        if len(prices) == 0:
            prices = np.full(len(cells.points), 0.5)
        elif cells is not self.cells:
            hints = self._space.local_search()
            matches = hints.nearest_equivalents(cells.points[:, :2], self.cells.points[:, :2])
            prices = np.where(matches < 0, 0.5, prices[matches])
        is_used, fresh = self._uses > _LEAST_USE, cells.first_sites(reach)
        self._sites = np.vstack([self._sites[is_used], fresh])
        self._uses = np.r_[self._uses[is_used], np.zeros(len(fresh))]
        self.cells: Cells = cells
        self._prices, self._cut_for = prices, (reach, level)

    def _nearest_equivalents(self, sites: Floats) -> Ints:
        """The listed site that reaches most of what each of these does."""
        if len(sites) == 0:
            return np.empty(0, dtype=int)
        return np.asarray((self.cells.reached(sites, self.reach) @ self._matrix.T).argmax(axis=1)).ravel()

    def _include(self, sites: Floats) -> Ints:
        """Their rows in the pool, which grows by those that it lacks."""
        if self.is_listed:
            return self._nearest_equivalents(sites)
        rows = {tuple(site): row for row, site in enumerate(self._sites.tolist())}
        fresh = [site for site in dict.fromkeys(map(tuple, sites.tolist())) if site not in rows]
        if fresh:
            rows.update({site: len(self._sites) + rank for rank, site in enumerate(fresh)})
            added = self.cells.reached(np.array(fresh), self.reach)
            self._matrix = vstack([self._matrix, added], format="csr")
            self._sites, self._uses = np.vstack([self._sites, fresh]), np.r_[self._uses, np.zeros(len(fresh))]
        return np.array([rows[tuple(site)] for site in sites.tolist()], dtype=int)

    def _add_near_used(self, step: float, p: int) -> None:
        """Drops the sites that collect least if there are too many, and adds better ones nearby."""
        if self.is_listed or step == 0:
            return
        paid = self._prices * self.cells.shares
        collected = self._matrix @ paid
        order = np.lexsort((-collected, self._uses <= _LEAST_USE))
        kept = np.sort(order[np.cumsum(self._matrix.getnnz(axis=1)[order]) <= _LARGEST_POOL_ENTRIES])
        if 0 < len(kept) < len(order):
            self._matrix, self._sites, self._uses = self._matrix[kept], self._sites[kept], self._uses[kept]
        used = np.argsort(-self._uses)[: min(int((self._uses > _LEAST_USE).sum()), 10 * p + 50)]
        near = self.cells.near(self._sites[used], step * self.reach, self._rng)
        self._include(near[self.cells.reached(near, self.reach) @ paid > collected.max() * (1 - _LEAST_USE)])

    def _slid(self, centers: Floats, missed: float) -> tuple[Floats, float]:
        """The centers after swaps with ever nearer sites, and the estimate of what they miss."""
        step = _LONGEST_SLIDE
        for _ in range(0 if self.is_listed else _MOST_SLIDES):
            sites = np.vstack([centers, self.cells.near(centers, step * self.reach, self._rng)])
            choice = self._choice_of(sites, len(centers))
            choice.descend()
            step /= 1 if missed - choice.missed > _LEAST_SLIDE_GAIN * step / _SHORTEST_SLIDE else 2
            centers, missed = sites[choice.rows], choice.missed
            if step < _SHORTEST_SLIDE:
                break
        return centers, missed
