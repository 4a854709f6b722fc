"""The area in which new centers may stand, and the way back from its edge to the caller's coordinates."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

import numpy as np
from shapely.geometry import MultiPolygon
from shapely.geometry.base import BaseGeometry

from ...arrays import Bools, Floats, lengths
from ...errors import PCenterError
from ...geodesy.longitudes import Longitudes
from ...geometry.distances import Sites
from ...geometry.paths import Paths
from ...geometry.region import Region
from ...geometry.shapes import polygons
from ...translation import tr

# The fraction of the surface's unit by which a center may be moved to get clear of an edge.
_LONGEST_CLEARING = 1e-3
# However wide its margin, a step doubles as often as it takes from this one.
_USUAL_MARGIN = 1e-6
_COMPASS = np.exp(2j * np.pi * np.arange(48) / 48).view(float).reshape(-1, 2)


class Permitted(ABC):
    """`geometry` and `outline` are in the caller's CRS. `region` is on the surface, true to `error`."""

    geometry: BaseGeometry
    outline: Paths
    region: Region
    error: float

    @abstractmethod
    def _written(self, places: Floats) -> Floats:
        """In the caller's CRS."""

    @abstractmethod
    def _holds(self, xy: Floats) -> Bools:
        """Which coordinates in the caller's CRS are permitted."""

    @abstractmethod
    def _around(self, places: Floats, steps: Floats) -> Floats:
        """A row for each place, with where each of the steps leads from it."""

    def is_clear(self, uv: Floats) -> Bools:
        return self._clearance(uv) >= self.error

    def clear_of_the_edge(self, uv: Floats) -> Floats:
        """Centers in the caller's CRS, moved inward by more than the edge's error, so inside in any CRS."""
        uv, margin = uv.copy(), self.error
        stuck = np.flatnonzero(~self.is_clear(uv))
        doublings = math.ceil(math.log2(_LONGEST_CLEARING / min(margin, _USUAL_MARGIN)))
        for step in margin * 1.5 * 2.0 ** np.arange(doublings):
            if len(stuck) == 0:
                break
            moved, room = self._roomiest(uv[stuck], step * _COMPASS)
            uv[stuck[room >= margin]] = moved[room >= margin]
            stuck = stuck[room < margin]
        if len(stuck) == 0:
            return self._written(uv)
        # A sliver has too little room. Take what it has, or else a corner, which is exactly on it.
        steps = np.vstack([margin * fraction * _COMPASS for fraction in (0.01, 0.1, 0.4, 1)])
        uv[stuck] = self._roomiest(uv[stuck], steps)[0]
        xy = self._written(uv)
        stuck = stuck[~self._holds(xy[stuck])]
        xy[stuck] = self.outline.xy[Sites(self.region.paths.xy).nearest(uv[stuck])[1]]
        return xy

    def _clearance(self, uv: Floats) -> Floats:
        return lengths(self.region.on_outline(uv) - uv) * (self.region.weight_at(uv) > 0)

    def _roomiest(self, uv: Floats, steps: Floats) -> tuple[Floats, Floats]:
        """Each place after the step that takes it farthest from the edge, and how far that is."""
        options = self._around(uv, steps)
        room = self._clearance(options.reshape(-1, uv.shape[1])).reshape(len(uv), -1)
        return options[np.arange(len(uv)), room.argmax(axis=1)], room.max(axis=1)


def less_excluded(longitudes: Longitudes, allowed: BaseGeometry, excluded: BaseGeometry) -> BaseGeometry:
    left = MultiPolygon(polygons(longitudes.difference(allowed, excluded)))
    if left.is_empty:
        raise PCenterError(
            tr("The excluded area covers all of the allowed area. Exclude less, or allow more.")
        )
    return left
