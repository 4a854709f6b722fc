"""The hexagon bound: circles must overlap, so each covers no more of a region's core than a hexagon would.

See "The hexagon bound" in docs/method.md.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...arrays import Floats, expand, largest_per_key, lengths, no_points
from ...geometry.paths import Paths
from ...geometry.region import Region
from ..proof import Proof

# The core is what lies farther than this many radii from the edge.
CORE_MARGIN = 0.134
# The most area that one circle of radius 1 covers, in a cover of many.
HEXAGON_AREA = 1.5 * math.sqrt(3)
# How many intervals measure a core. The finer measure loses about 2% of the margin, in 0.3 s.
_ROUGH_INTERVALS = 60_000
_FINE_INTERVALS = 1_500_000
# Far above what the sums of areas can lose.
_ROUNDING = 1e-7
# Each further polygon costs a search of the priced points near it.
_MOST_SEPARATE_PARTS = 20


class Hexagons:
    """Counts the polygons of the weight that asks for the most circles."""

    def __init__(self, paths: Paths, existing: Floats) -> None:
        weights, areas = paths.areas_by_weight()
        self._weight, self._existing = float(weights[(weights**2 * areas).argmax()]), existing
        own = paths.take(np.flatnonzero((paths.weights == self._weight) & (paths.polygon >= 0)))
        # Numbers in place of the weights make `weight_at` tell which polygon a place is in.
        self._region = Region(replace(own, weights=own.polygon + 1.0))

    def proof(self, radius: float, is_rough: bool, priced: Proof | None) -> Proof:
        """The cores' hexagons, added to the prices of points that no center can cover along with a core."""
        reach, intervals = radius / self._weight, _ROUGH_INTERVALS if is_rough else _FINE_INTERVALS
        # Existing sites either count among the circles, or take their own out of the region.
        options = [(no_points(), len(self._existing))] + [(self._existing, 0)] * bool(len(self._existing))
        proofs = []
        for holes, counted in options:
            polygons, xy, areas = self._cores(reach, holes, intervals)
            counts = areas / (HEXAGON_AREA * reach**2) * (1 - _ROUNDING)
            parts = np.column_stack([xy, np.full(len(xy), self._weight), areas])
            proofs.append(Proof(count=counts.sum() - counted, parts=parts))
            if priced is not None and priced.prices is not None:
                used, is_apart = self._worth_more(polygons, counts, radius, priced.witness, priced.prices)
                count = max(math.ceil(counts[used].sum() - counted), 0) + priced.prices[is_apart].sum()
                proofs.append(Proof(priced.witness[is_apart], priced.prices[is_apart], parts[used], count))
        return max(proofs, key=lambda proof: proof.count)

    def _worth_more(
        self, polygons: Floats, counts: Floats, radius: float, points: Floats, prices: Floats
    ) -> tuple[list[int], np.ndarray]:
        """The polygons whose hexagons outweigh the prices near them, and the points apart from all those."""
        paths, used, is_apart = self._region.paths, [], np.ones(len(points), dtype=bool)
        apart = (radius / self._weight + radius / points[:, 2]) * (1 + _ROUNDING)
        for part in np.argsort(-counts)[:_MOST_SEPARATE_PARTS]:
            polygon = Region(paths.take(np.flatnonzero(paths.weights == polygons[part])))
            xy, (low, high) = points[:, :2], polygon.box
            is_near = is_apart & (lengths(np.clip(xy, low, high) - xy) <= apart)
            is_near[is_near] = lengths(polygon.pull_in(xy[is_near]) - xy[is_near]) <= apart[is_near]
            if counts[part] > prices[is_near].sum():
                used.append(int(part))
                is_apart &= ~is_near
        return used, is_apart

    def _cores(self, reach: float, holes: Floats, intervals: int) -> tuple[Floats, Floats, Floats]:
        """Each polygon that has a core, a place in that core, and no more than its area.

        The region is cut into strips. In each, discs along the edge strike out every x that they touch, and
        what is left between them is wholly inside a core or wholly outside the region.
        """
        paths, margin = self._region.paths, CORE_MARGIN * reach
        edge = paths.length
        rim = edge + len(holes) * reach / CORE_MARGIN
        step = max(math.sqrt(2 * margin * rim / intervals), rim / intervals)
        along = paths.between(*paths.evenly_along(np.linspace(0, 1, math.ceil(edge / step), False)))
        # With each ring's end, which is also its start, all of the edge is within half a step of these.
        along = np.vstack([along, paths.xy[~paths.joined]])
        xy = np.vstack([along, holes[lengths(holes) < 2 + 2 * reach]])
        radii = np.where(np.arange(len(xy)) < len(along), margin + step / 2, margin + reach)

        lowest, highest = (np.floor((xy[:, 1] + sign * radii) / step).astype(np.int64) for sign in (-1, 1))
        disc, rank = expand(highest - lowest + 1)
        strips = lowest[disc] + rank
        beside = np.maximum(np.abs((strips + 0.5) * step - xy[disc, 1]) - step / 2, 0)
        half = np.sqrt(np.maximum(radii[disc] ** 2 - beside**2, 0))
        # The strips are laid end to end, so that one sort serves them all.
        width = 4 * float((np.abs(xy[:, 0]) + radii).max())
        middles = strips * width + xy[disc, 0]
        starts, ends = np.sort(middles - half)[1:], np.sort(middles + half)[:-1]
        is_gap = (starts > ends) & (starts - ends < width / 2)
        starts, ends = starts[is_gap], ends[is_gap]
        strips = np.round(starts / width)
        places = np.column_stack([(starts + ends) / 2 - strips * width, (strips + 0.5) * step])
        numbers = self._region.weight_at(places)
        sizes = np.maximum(starts - ends - 8 * np.spacing(np.abs(starts)), 0)[numbers > 0] * step
        polygons, owners = np.unique(numbers[numbers > 0], return_inverse=True)
        widest = places[numbers > 0][largest_per_key(owners, sizes)]
        return polygons, widest, np.bincount(owners, sizes, len(polygons)).astype(float)
