"""Vertices along meridians and parallels, which a map of the world bends."""

from __future__ import annotations

import numpy as np
from shapely.geometry import MultiPolygon, Polygon
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats, expand
from ..geometry.shapes import coordinate_lists, polygons
from .longitudes import Longitudes

# Two degrees, as a fraction of a turn.
_STEP = 1 / 180


def along_graticule(longitudes: Longitudes, area: BaseGeometry) -> BaseGeometry:
    """The same polygons, whose long edges along x or y keep their course when QGIS reprojects them.

    Such edges arise at the antimeridian and at the poles. Their new vertices lie exactly on them.
    """
    step = longitudes.turn * _STEP
    if not step or "Polygon" not in area.geom_type or area.is_empty:
        return area
    if np.ptp(np.reshape(area.bounds, (2, 2)), axis=0).max() <= step:
        return area

    def stepped(ring: Floats) -> Floats:
        moves = np.diff(ring, axis=0)
        counts = np.where((moves == 0).any(axis=1), np.ceil(np.abs(moves).max(axis=1) / step), 1).astype(int)
        edges, ranks = expand(counts)
        return np.vstack([ring[edges] + moves[edges] * (ranks / counts[edges])[:, None], ring[-1:]])

    rings = ([stepped(ring) for ring in coordinate_lists(part)] for part in polygons(area))
    found = [Polygon(shell, holes) for shell, *holes in rings]
    return found[0] if area.geom_type == "Polygon" else MultiPolygon(found)
