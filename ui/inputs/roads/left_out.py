"""Noticing demand points that lie on a road which the profile does not use."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....pcenter_core.internal import (
    Floats,
    Frame,
    Ints,
    LineSegments,
    Longitudes,
    Snapper,
    coordinate_lists,
    distances,
    no_points,
    parts,
    spots_of,
)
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


def left_out_notes(
    inputs: Inputs, used: list[Piece], layer: LayerCopy, left_out: list[tuple[Piece, str]], common: CommonCrs
) -> list[str]:
    """`used` are in the common CRS, and `left_out`, each with its reason, in that of the layer."""
    if not left_out:
        return []
    points = (part for shape in inputs.merged.shapes for part in parts(shape) if "Point" in part.geom_type)
    xy = np.vstack([no_points(), *(coordinate_lists(part)[0] for part in points)])
    to_used = _nearest(xy, used, inputs.core_crs)[1]
    xy, to_used = xy[to_used > _FAR_METRES], to_used[to_used > _FAR_METRES]
    if not len(xy):
        return []
    numbered = [replace(line, features=(number,)) for number, (line, _) in enumerate(left_out)]
    others = common.add(replace(layer, pieces=numbered))
    nearest, to_other = _nearest(xy, others, inputs.core_crs)
    if not len(found := np.flatnonzero(_TIMES_NEARER * to_other < to_used)):
        return []
    worst = found[to_used[found].argmax()]
    return [
        tr(
            "Demand points on a road that the profile leaves out: {count:,}. They join another road in a "
            "straight line. The longest is {distance}, from ({x:.9g}, {y:.9g}), whose road is left out as "
            "'{reason}'. To use such roads, choose another profile, or add a speed for their class."
        ).format(
            count=len(found),
            distance=format_distance(to_used[worst], inputs.planar),
            x=xy[worst, 0],
            y=xy[worst, 1],
            reason=left_out[others[nearest[worst]].features[0]][1],
        )
    ]


def _nearest(xy: Floats, lines: list[Piece], crs: str | None) -> tuple[Ints, Floats]:
    """For each point, the index of the nearest line and the metres to it, which are infinite without one."""
    none = np.zeros(len(xy), dtype=int), np.full(len(xy), np.inf)
    if not len(xy):
        return none
    drawn = LineSegments.of(shapes_of(lines), range(len(lines)))

    def measure() -> tuple[Ints, Floats]:
        frame = Frame(crs)
        metres = distances(frame.geod, spots_of(frame, drawn.starts), spots_of(frame, drawn.ends))
        if not len(real := np.flatnonzero(metres)):
            return none
        segments = replace(drawn, ends=Longitudes.of(frame).near(drawn.ends, drawn.starts[:, 0]))
        found, _, away = Snapper(segments, metres, real, 0.0, frame).find(xy, frame)
        return drawn.owners[found], away

    return in_plain_thread(measure)
