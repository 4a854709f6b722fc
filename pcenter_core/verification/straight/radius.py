"""Does the radius cover the demand? Pieces are halved until each is covered whole, or one is not."""

from __future__ import annotations

import numpy as np
from shapely.geometry import Point, box
from shapely.prepared import prep

from ...arrays import Bools, Floats, Ints
from ...geodesy.distances import distances, in_space
from ...geodesy.frame import geodesics
from ..ground.metric import ARC_PER_CHORD, TOLERANCE, Metric
from ..ground.pieces import Pieces, batches, halved
from ..verdict import beyond_reach

_BATCH = 10_000
# Within so many convex ranges of a site, each place has one shortest way to it.
_ANTIPODE = 1.99
# A cell's middle, the middles of its sides, and its corners.
_PROBES = np.array([[1, 1], [0, 1], [2, 1], [1, 0], [1, 2], [0, 0], [0, 2], [2, 0], [2, 2]]) / 2


class RadiusCheck:
    """A point fails beyond half the tolerance and a piece passes within all of it, so halving ends."""

    def __init__(self, metric: Metric, centers: Floats, radius: float, backups: int) -> None:
        self._metric, self._radius, self._backups = metric, radius, backups
        spots, counts = np.unique(metric.spots(centers), axis=0, return_counts=True)
        self._sites = spots.repeat(np.minimum(counts, backups + 1), axis=0)

    def require_cover(self, demand: Pieces) -> None:
        for points in batches(demand.points, _BATCH):
            self._metric.clock.check()
            _, away = self._metric.nearest(self._sites, self._metric.spots(points[:, :2]), self._backups + 1)
            self._require_within(points[:, :2], away[:, -1], points[:, 2])
        self._require_edges(demand.edges)
        self._require_interiors(demand)

    def _require_edges(self, edges: Floats) -> None:
        metric, geod = self._metric, self._metric.geod
        waiting = batches(edges, _BATCH)
        while waiting:
            metric.clock.check()
            edges = waiting.pop()
            xy = (edges[:, :2] + edges[:, 2:4]) / 2
            first, middle, last = (metric.spots(at) for at in (edges[:, :2], xy, edges[:, 2:4]))
            owners, found = metric.nearest(self._sites, middle, self._backups + 1)
            self._require_within(xy, found[:, -1], edges[:, 4])
            # A circle that holds both ends holds the geodesic, from which the edge strays a little.
            ends = np.max(
                [distances(geod, self._sites[k], end) for k in owners.T for end in (first, last)], axis=0
            )
            on_chord = (in_space(geod, first) + in_space(geod, last)) / 2
            strays = 2 * np.linalg.norm(in_space(geod, middle) - on_chord, axis=1)
            convex = ends + strays
            plain = found[:, -1] + ARC_PER_CHORD * (
                metric.chords(first, middle) + metric.chords(middle, last)
            )
            farthest = np.where(convex < metric.convex_range, convex, plain)
            if len(far := np.flatnonzero(convex >= metric.convex_range)):
                sloped = self._along_slopes(owners[far], middle[far], (first[far], last[far])) + strays[far]
                farthest[far] = np.fmin(farthest[far], sloped)
            waiting += batches(halved(edges[farthest > self._reach(edges[:, 4], 1)]), _BATCH)

    def _require_interiors(self, demand: Pieces) -> None:
        """A cell is two corners, a weight, its polygon's number, and whether it lies wholly inside that."""
        prepared = [prep(polygon) for polygon, _ in demand.polygons]
        boxes = [[*part.bounds, demand.weights[n], k, False] for k, (part, n) in enumerate(demand.polygons)]
        waiting = batches(np.array(boxes), _BATCH // 4)
        while waiting:
            self._metric.clock.check()
            cells = waiting.pop()
            away, is_open, axes = self._measure(cells)
            for row in np.flatnonzero(is_open & (cells[:, 6] == 0)):
                polygon, cell = prepared[int(cells[row, 5])], box(*cells[row, :4])
                is_open[row] = polygon.intersects(cell)
                cells[row, 6] = is_open[row] and polygon.contains(cell)
            middles = (cells[:, :2] + cells[:, 2:4]) / 2
            beyond = np.flatnonzero(is_open & (away > self._reach(cells[:, 4], 1 / 2)))
            inside = [row for row in beyond if prepared[int(cells[row, 5])].intersects(Point(middles[row]))]
            self._require_within(middles[inside], away[inside], cells[inside, 4])
            rows, axes = np.arange(is_open.sum()), axes[is_open]
            first, second = cells[is_open], cells[is_open]
            first[rows, 2 + axes] = second[rows, axes] = middles[is_open][rows, axes]
            waiting += batches(np.vstack([first, second]), _BATCH // 4)

    def _measure(self, cells: Floats) -> tuple[Floats, Bools, Ints]:
        """Each middle's distance, whether the cell may hold an uncovered peak, and its longer axis."""
        metric = self._metric
        probes = [cells[:, :2] + fraction * (cells[:, 2:4] - cells[:, :2]) for fraction in _PROBES]
        # A cell's corner can be off the map although its polygon is not.
        middle, *around = map(metric.frame.to_lonlat_or_nan, probes) if metric.geod else probes
        spokes = np.array([metric.chords(middle, spot) for spot in around])
        size, is_mapped = ARC_PER_CHORD * spokes.max(axis=0), np.isfinite(spokes).all(axis=0)
        found = np.zeros((len(cells), 3))
        rank = self._backups + 1
        owners, away = metric.nearest(self._sites, middle[is_mapped], max(rank + 2, 2 * rank))
        found[is_mapped] = away[:, rank - 1 : rank + 2]
        farthest = found[:, 0] + size
        # Away from the edges, the distance peaks only where three centers are equally near.
        # With backups, those are the last backup and the two sites after it.
        has_no_peak = (found[:, 2] - found[:, 0] > 2 * size) & (farthest < metric.convex_range)
        # Farther off two suffice, and one only around its antipode.
        has_no_peak |= (found[:, 1] - found[:, 0] > 2 * size) & (farthest < _ANTIPODE * metric.convex_range)
        is_far = (farthest[is_mapped] >= metric.convex_range) & np.isfinite(away[:, 2 * rank - 1])
        if len(far := np.flatnonzero(is_mapped)[is_far]):
            # Each of these pairs has a site so near, and there are as many pairs as sites are needed.
            pairs = (owners[is_far][:, [k, 2 * rank - 1 - k]] for k in range(rank))
            ridges = np.max([self._on_ridge(pair, middle[far], size[far]) for pair in pairs], axis=0)
            farthest[far] = np.fmin(farthest[far], ridges)
        is_settled = has_no_peak | (farthest <= self._reach(cells[:, 4], 1))
        on_ground = spokes[2:4].sum(axis=0) > spokes[:2].sum(axis=0)
        axes = np.where(is_mapped, on_ground, (cells[:, 2:4] - cells[:, :2]).argmax(axis=1))
        return found[:, 0], ~is_settled, axes

    def _along_slopes(self, owners: Ints, middles: Floats, ends: tuple[Floats, Floats]) -> Floats:
        """How far the sites can be from the geodesics between the middles and the ends.

        A step changes a distance on the ellipsoid by no more than it would in a plane.
        """
        steps = [self._vectors(middles, end) for end in ends]
        sites = [self._vectors(middles, self._sites[column]) for column in owners.T]
        return np.max([np.abs(site - step) for site in sites for step in (0, *steps)], axis=0)

    def _on_ridge(self, pairs: Ints, middles: Floats, sizes: Floats) -> Floats:
        """How far the nearer of two sites can be, within the size of each middle: no farther than their mean.

        Between opposite sites that is level, where one distance alone would need countless cells.
        """
        sites = np.array([self._vectors(middles, self._sites[column]) for column in pairs.T])
        away = np.maximum(np.abs(sites), self._metric.slack)
        return (away + sizes**2 / (2 * away)).mean(axis=0) + sizes * np.abs((sites / away).mean(axis=0))

    def _vectors(self, starts: Floats, ends: Floats) -> np.ndarray:
        """Each geodesic's length and bearing, as a complex number."""
        if self._metric.geod is None:
            return (ends - starts) @ [1j, 1]
        azimuths, metres = geodesics(self._metric.geod, starts, ends)
        return metres * np.exp(1j * np.radians(azimuths))

    def _reach(self, weights: Floats, fraction: float) -> Floats:
        return self._radius / weights * (1 + fraction * TOLERANCE) + (1 + fraction) * self._metric.slack

    def _require_within(self, xy: Floats, away: Floats, weights: Floats) -> None:
        excess = away - self._reach(weights, 1 / 2)
        if (excess > 0).any():
            worst = excess.argmax()
            raise beyond_reach(
                xy[worst], away[worst], self._radius / weights[worst], self._metric.format, self._backups
            )
