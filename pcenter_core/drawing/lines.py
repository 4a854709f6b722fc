"""The shortest ways between places, as lines on the caller's map."""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Floats
from ..geodesy.distances import distances, travel
from ..geodesy.frame import Frame, geodesics
from ..geodesy.longitudes import Longitudes, central_meridian, wrapped
from ..geodesy.refining import refine
from .cells import cut_at_seam

# A shorter way looks straight on any map that suits it. On Earth; other bodies in proportion.
_LONG_METRES = 1_000_000.0
# The longest step of a longer one in longitude or latitude, and the shortest, for passing a pole.
_STEP_DEGREES, _LEAST_STEP_METRES = 3.0, 1000.0
# PROJ may put the seam itself on either side of the map.
_SEAM_DEGREES = 180 - 1e-7


def has_long_ways(frame: Frame, starts: Floats, ends: Floats) -> bool:
    if frame.geod is None or len(starts) == 0:
        return False
    metres = distances(frame.geod, frame.to_lonlat(starts), frame.to_lonlat(ends))
    return bool(metres.max() > frame.in_proportion(_LONG_METRES))


def geodesic_lines(frame: Frame, starts: Floats, ends: Floats) -> list[list[Floats]]:
    """The pieces of each geodesic, which is cut at the map's edge and keeps to what the CRS can show."""
    if (geod := frame.geod) is None:
        return [[np.array(pair)] for pair in zip(starts, ends)]

    def halve(first: Floats, last: Floats) -> tuple[Floats, Bools]:
        azimuths, metres = geodesics(geod, first, last)
        is_far = np.abs(wrapped(last - first)).max(axis=1) > _STEP_DEGREES
        return travel(geod, first, azimuths, metres / 2), is_far & (metres > _LEAST_STEP_METRES)

    spots = np.stack([frame.to_lonlat(starts), frame.to_lonlat(ends)], axis=1)
    longitudes = Longitudes.of(frame)
    middle = longitudes.middle_for(starts[:, 0])
    if longitudes.turn:
        meridian = frame.to_lonlat(np.array([[middle, starts[0, 1]]]))[0, 0]
    else:
        meridian = central_meridian(frame, spots[0, 0])
    cut = [
        cut_at_seam(np.column_stack([wrapped(path[:, 0] - meridian), path[:, 1]]))
        for path in refine(list(spots), halve)
    ]
    pieces = [piece for line in cut for piece in line]
    sheet = np.vstack(pieces).clip(-_SEAM_DEGREES, _SEAM_DEGREES)
    xy = longitudes.near(frame.from_lonlat(sheet + np.array([meridian, 0.0])), middle)
    drawn = iter(np.split(xy, np.cumsum([len(piece) for piece in pieces])))
    shown = ([piece[np.isfinite(piece).all(axis=1)] for _, piece in zip(line, drawn)] for line in cut)
    return [[piece for piece in line if len(piece) > 1] for line in shown]
