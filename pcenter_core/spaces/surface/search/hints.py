"""The heuristics that need no descent: first sites, medians, and which sites or points are alike."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from ....arrays import Floats, Ints, lengths, no_points
from ....geometry.sampling import cell_keys, sample_inside
from ...space import LocalSearch
from ..space import Surface

# Up to this many centers, the outline matters more than an even spread does.
FEW_CENTERS = 20
# Steps toward a median in one round, and the fractions of the way there that are offered.
_MEDIAN_STEPS = 8
_WAYS = (1.0, 0.4, 0.1)


class SurfaceSearch(LocalSearch):
    space: Surface

    @abstractmethod
    def even_sites(self, p: int, inside: Floats, rng: np.random.Generator) -> Floats:
        """Up to p permitted sites, spread at random but evenly over the polygons that `inside` samples."""

    def first_sites(self, p: int) -> Floats:
        space, count, rng = self.space, p // self.space.rank, np.random.default_rng(0)
        if count <= FEW_CENTERS or space.demand.area <= 0:
            return no_points()
        inside = space.points(sample_inside(space.demand, 6 * count, rng))
        single = type(self)(space.with_sites(space.existing), self.clock, self.keep)
        return self.repeated(single.even_sites(count, inside, rng))

    def repeated(self, sites: Floats) -> Floats:
        """A cover with backups from one without."""
        space = self.space
        return space.nearest_permitted(np.tile(sites, (space.rank, 1))) if space.backups else sites

    def most_needed(self, centers: Floats, p: int) -> Floats:
        """Removes the most crowded centers until p remain."""
        space = self.space
        while len(centers) > p:
            sites = np.concatenate([centers, space.existing])
            neighbours = space.index(sites).several_nearest(centers, 4)
            room = lengths(space.offsets(centers[:, None], sites[neighbours])).sum(axis=1)
            room_at_sites = np.r_[room, np.full(len(space.existing), np.inf)]
            crowded = np.flatnonzero(room <= room_at_sites[neighbours].min(axis=1))
            centers = np.delete(centers, crowded[room[crowded].argsort()][: len(centers) - p], axis=0)
        return centers

    def medians(self, centers: Floats, points: Floats, amounts: Floats, owners: Ints) -> Floats:
        """Weiszfeld's iteration, and places part of the way for centers that the radius holds back."""
        space, is_own = self.space, owners < len(centers)
        amounts, owners, medians = amounts[is_own], owners[is_own], np.zeros_like(centers)
        xy = space.offsets(centers[owners], points[is_own, :2])
        for step in range(_MEDIAN_STEPS):
            # The first step goes to the centroid, since a center that stands on a point would stay there.
            pulls = amounts / np.maximum(lengths(xy - medians[owners]), 1e-12) if step else amounts
            total, *moments = (np.bincount(owners, pulls * factor, len(centers)) for factor in (1, *xy.T))
            np.divide(np.column_stack(moments), total[:, None], out=medians, where=total[:, None] > 0)
        return space.nearest_permitted(np.vstack([space.shifted(centers, way * medians) for way in _WAYS]))

    def nearest_equivalents(self, sites: Floats, among: Floats) -> Ints:
        return self.space.index(among).nearest(sites)[1]

    def grid_keys(self, points: Floats, radius: float) -> Ints:
        return cell_keys(self.space.places(points), (radius / points[:, 2]).min(initial=1.0) / 2)
