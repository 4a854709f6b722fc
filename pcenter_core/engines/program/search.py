"""Looking for an assignment within a radius. No site is ever overloaded: geometries wait instead."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints
from ...clock import Clock
from .table import Assignment, CapacityTable

_WAITING, _NO_SITE = -1, -2
# One move compares so many sites to open with so many to close, drawn at random where there are more.
_MOST_OPENED, _MOST_CLOSED = 24, 6
# To evict a geometry costs its urgency, or only this fraction of that if another site has room for it.
_FRACTION_WITH_ROOM = 0.1
# A geometry's first urgency is 1 plus its population over the mean. Each move that it waits adds this.
_URGENCY_GAIN = 1.0
_MOVE_EFFORT, _CELL_EFFORT = 2e-4, 1e-8


class AssignmentSearch:
    """Each move finds a place for one waiting geometry: it refills a site, or moves a center to fill it anew.

    Geometries that keep waiting grow urgent, and push others out. `effort` is in nominal seconds.
    """

    def __init__(
        self,
        table: CapacityTable,
        p: int,
        radius: float,
        centers: Ints,
        rng: np.random.Generator,
        sites: Ints | None = None,
    ) -> None:
        """Sets out from up to p centers, and from what can stay of an assignment to `sites`."""
        self._table, self._p, self._rng = table, p, rng
        self._near = np.ascontiguousarray((table.costs <= radius).T)
        self._is_open = np.zeros(len(table.capacities), dtype=bool)
        self._is_open[np.r_[centers, table.existing]] = True
        rows = np.arange(len(table.amounts))
        self._sites = np.full(len(rows), _WAITING)
        if sites is not None:
            self._sites = np.where(self._is_open[sites] & self._near[sites, rows], sites, _WAITING)
        self._sizes = table.amounts / table.amounts.mean()
        self._urgency = 1 + self._sizes
        self.effort = _MOVE_EFFORT + _CELL_EFFORT * table.costs.size / 4
        self._is_hopeless = not self._near[slice(None) if p else table.existing].any(axis=0).all()
        self._settle()

    def advance(self, moves: int, clock: Clock) -> Assignment | None:
        for _ in range(0 if self._is_hopeless else moves):
            if len(waiting := np.flatnonzero(self._sites == _WAITING)) == 0:
                break
            clock.check()
            self._place(waiting[self._rng.integers(len(waiting))])
            self._settle()
            self._urgency[self._sites == _WAITING] += _URGENCY_GAIN
        is_done = (self._sites != _WAITING).all() and len(self._table.overloaded(self._sites)) == 0
        return self._table.measure(self._sites.copy()) if is_done else None

    def _settle(self) -> None:
        """Sends the waiting geometries, most urgent first, to the nearest open sites that have room."""
        table, opened = self._table, np.flatnonzero(self._is_open)
        room, waiting = (table.capacities - table.loads(self._sites))[opened], np.flatnonzero(self._sites < 0)
        near = self._near[np.ix_(opened, waiting)].T
        hopeful = np.flatnonzero((near & (table.amounts[waiting, None] <= room)).any(axis=1))
        self.effort += _MOVE_EFFORT / 20 * len(hopeful)
        for index in hopeful[np.argsort(-self._urgency[waiting[hopeful]], kind="stable")]:
            row = waiting[index]
            if len(options := np.flatnonzero(near[index] & (table.amounts[row] <= room))):
                best = options[table.costs[row, opened[options]].argmin()]
                self._sites[row] = opened[best]
                room[best] -= table.amounts[row]

    def _place(self, row: int) -> None:
        table, sites, values = self._table, self._sites, self._values()
        losses = np.bincount(sites + 2, values, len(table.capacities) + 2).astype(float)  # from _NO_SITE on
        old, new = self._exchanges(row, losses[2:])
        is_involved = np.zeros(len(losses), dtype=bool)
        is_involved[np.append(old, _WAITING) + 2] = True
        pool = np.flatnonzero(is_involved[sites + 2])
        # Each site fills up with the most urgent for their size, after this geometry.
        pool = pool[np.argsort(np.where(pool == row, -1, self._sizes[pool] / values[pool]), kind="stable")]
        offered = self._near[:, pool][new] & ((sites[pool] == old[:, None]) | (sites[pool] == _WAITING))
        taken = offered & (np.cumsum(offered * table.amounts[pool], axis=1) <= table.capacities[new, None])
        best = (taken @ values[pool] - losses[old + 2]).argmax()
        self.effort += _MOVE_EFFORT + _CELL_EFFORT * (taken.size + len(sites) * self._is_open.sum() / 4)
        if old[best] != _NO_SITE:
            sites[sites == old[best]], self._is_open[old[best]] = _WAITING, False
        sites[pool[taken[best]]], self._is_open[new[best]] = new[best], True

    def _values(self) -> Floats:
        """What is lost if each geometry has to leave its site."""
        table, opened = self._table, np.flatnonzero(self._is_open)
        room = (table.capacities - table.loads(self._sites))[opened, None]
        has_room = self._near[opened] & (table.amounts <= room) & (self._sites != opened[:, None])
        return np.where(has_room.any(axis=0), _FRACTION_WITH_ROOM, 1) * self._urgency

    def _exchanges(self, row: int, losses: Floats) -> tuple[Ints, Ints]:
        """Pairs of a site to empty and a site near this geometry to fill. They may be the same."""
        options = self._rng.permutation(np.flatnonzero(self._near[:, row]))
        own, new = options[self._is_open[options]][:_MOST_OPENED], options[~self._is_open[options]]
        new, centers = new[:_MOST_OPENED], np.flatnonzero(self._is_open[: self._table.candidate_count])
        if len(centers) < self._p:
            old = np.array([_NO_SITE])
        else:
            is_around = np.zeros(len(losses) + 1, dtype=bool)
            is_around[self._sites[self._near[new].any(axis=0)]] = True
            around = self._rng.permutation(centers[is_around[centers]])[:_MOST_CLOSED]
            old = np.r_[around, centers[np.argsort(losses[centers], kind="stable")[:1]]]
        return np.concatenate([np.repeat(old, len(new)), own]), np.concatenate([np.tile(new, len(old)), own])
