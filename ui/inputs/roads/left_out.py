"""Noticing demand points that lie on a road which the profile does not use."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....pcenter_core.arrays import Floats, no_points
from ....pcenter_core.geodesy.distances import distances, spots_of
from ....pcenter_core.geodesy.frame import Frame
from ....pcenter_core.geodesy.longitudes import Longitudes
from ....pcenter_core.geometry.shapes import coordinate_lists, parts
from ....pcenter_core.spaces.roads.network.segments import Drawn
from ....pcenter_core.spaces.roads.network.snapping import Snapper
from ...geometry import Piece, shapes_of
from ...threads import in_plain_thread
from ...translation import tr
from ...units import format_distance
from ..common_crs import CommonCrs
from ..features import LayerCopy
from ..request import Inputs

# Most houses have a footway nearer than their street. This far is more than a front garden.
_FAR_METRES = 50
_TIMES_NEARER = 4


def left_out_notes(inputs: Inputs, used: list[Piece], left_out: LayerCopy, common: CommonCrs) -> list[str]:
    """`used` are in the common CRS."""
    if not left_out.pieces:
        return []
    points = (part for shape in inputs.merged.shapes for part in parts(shape) if "Point" in part.geom_type)
    xy = np.vstack([no_points(), *(coordinate_lists(part)[0] for part in points)])
    access = _access_distances(xy, used, inputs.core_crs)
    xy, access = xy[access > _FAR_METRES], access[access > _FAR_METRES]
    if not len(xy):
        return []
    found = np.flatnonzero(
        _TIMES_NEARER * _access_distances(xy, common.add(left_out), inputs.core_crs) < access
    )
    if not len(found):
        return []
    worst = found[access[found].argmax()]
    return [
        tr(
            "Demand points on a road that the profile leaves out: {count:,}. They join another road in a "
            "straight line, of up to {distance} at ({x:.9g}, {y:.9g}). Choose another profile, or give "
            "that class of road a speed."
        ).format(
            count=len(found),
            distance=format_distance(access[worst], inputs.planar),
            x=xy[worst, 0],
            y=xy[worst, 1],
        )
    ]


def _access_distances(xy: Floats, lines: list[Piece], crs: str | None) -> Floats:
    """The metres from each point to the nearest line."""
    if not len(xy):
        return np.empty(0)
    drawn = Drawn.of(shapes_of(lines), range(len(lines)))

    def measure() -> Floats:
        frame = Frame(crs)
        metres = distances(frame.geod, spots_of(frame, drawn.starts), spots_of(frame, drawn.ends))
        if not len(real := np.flatnonzero(metres)):
            return np.full(len(xy), np.inf)
        segments = replace(drawn, ends=Longitudes.of(frame).near(drawn.ends, drawn.starts[:, 0]))
        return Snapper(segments, metres, real, 0.0, frame).find(xy, frame)[2]

    return in_plain_thread(measure)
