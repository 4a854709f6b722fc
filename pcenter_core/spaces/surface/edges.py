"""Carrying edges, which are straight in their CRS and curved elsewhere, across with a known error."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...arrays import Floats, Ints, expand, lengths
from ...errors import PCenterError
from ...geodesy.frame import Frame
from ...geometry.paths import Paths
from ...limits import MAX_VERTICES
from ...stopping import check_stop
from ...translation import tr

# Chords follow the true edges to this fraction of the extent.
EDGE_TOLERANCE = 1e-6
# Several times the error of one geodesic, which is 15 nm.
GEODESIC_ERROR_METRES = 1e-7
# A curve can stray a little farther from its chord than it does at the two points tested.
_SAFETY = 1.5
MOST_ROUNDS = 12


class ToMetres(Protocol):
    """From a CRS to Cartesian coordinates in metres: those of a plane, or of a sphere in space."""

    frame: Frame

    def project(self, xy: Floats) -> Floats: ...

    def from_lonlat(self, lonlat: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Projected:
    """The same vertices in the CRS and in the plane, where no edge is off by more than its `strays`."""

    source: Paths
    plane: Paths
    strays: Floats

    @property
    def error(self) -> float:
        return float(self.strays.max())


def project_paths(projection: ToMetres, paths: Paths, relative_tolerance: float) -> Projected:
    """Adds vertices until chords follow the true edges, to a tolerance relative to the extent."""
    if projection.frame.geod is None:
        return Projected(paths, paths.at(projection.project(paths.xy)), np.zeros(len(paths.xy)))
    lonlat = projection.frame.to_lonlat(paths.xy)
    uv = projection.from_lonlat(lonlat)
    tolerance = max(relative_tolerance * lengths(uv).max(), 1e-6)
    strays = _estimated_strays(paths, lonlat, uv)
    for _ in range(MOST_ROUNDS):
        check_stop()
        doubtful = np.flatnonzero(strays > tolerance / 8)
        strays[doubtful] = measured_strays(projection.project, paths, uv, doubtful)
        pieces = piece_counts(strays, tolerance)
        if pieces.max() == 1:
            return Projected(paths, paths.at(uv), _SAFETY * strays)
        if pieces.sum() > 2 * MAX_VERTICES:
            break
        parent, rank = expand(pieces)
        paths, uv = paths.split(pieces), uv[parent]
        uv[rank > 0] = projection.project(paths.xy[rank > 0])
        strays = np.where(pieces > 1, np.inf, strays)[parent]
    raise PCenterError(
        tr(
            "Some edges cannot be followed on the globe: they cross a seam of '{}' or circle the "
            "world. Reproject to a CRS made for this region, or split the geometry there."
        ).format(projection.frame.name)
    )


def _estimated_strays(paths: Paths, lonlat: Floats, uv: Floats) -> Floats:
    """A generous guess that spares measuring the many short edges of detailed outlines."""
    after = paths.after(np.arange(len(uv)))
    turn = np.radians(np.abs(lonlat[after] - lonlat)).sum(axis=1) / np.cos(np.radians(lonlat[:, 1]))
    # An edge around a pole may end where it began.
    is_long = lengths(paths.xy[after] - paths.xy) > np.ptp(paths.xy, axis=0).max() / 256
    return np.where(is_long, np.inf, lengths(uv[after] - uv) * turn)


def measured_strays(project: Callable[[Floats], Floats], paths: Paths, uv: Floats, index: Ints) -> Floats:
    """How far these edges lie from their chords. `uv` are the projected vertices."""
    # Thirds, since an S-shaped edge meets its chord in the middle.
    thirds = [np.full(len(index), fraction) for fraction in (1 / 3, 2 / 3)]
    offsets = [project(paths.between(index, at)) - paths.at(uv).between(index, at) for at in thirds]
    return np.maximum(lengths(offsets[0]), lengths(offsets[1]))


def piece_counts(strays: Floats, tolerance: float) -> Ints:
    """The pieces that bring each edge within the tolerance, since a stray falls with their square."""
    pieces = np.clip(np.ceil(1.05 * np.sqrt(strays / tolerance)), 2, 64).astype(int)
    return np.where(strays <= tolerance, 1, pieces)
