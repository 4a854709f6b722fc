"""Ground distances between a layer's coordinates, for judging errors and implausible input."""

from __future__ import annotations

import numpy as np

from ...pcenter_core import PCenterError
from ...pcenter_core.internal import Floats, Frame, geodesics, lengths
from ..geometry import core_crs, vertices_of
from ..threads import in_plain_thread
from .features import LayerCopy

_SAMPLE = 2000


def ground_distances(crs: str | None, starts: Floats, ends: Floats) -> Floats:
    """Metres between rows, which broadcast; plain units without a CRS."""

    def measure() -> Floats:
        frame = Frame(crs)
        if frame.geod is None:
            return lengths(ends - starts)
        return geodesics(frame.geod, frame.to_lonlat(starts), frame.to_lonlat(ends))[1]

    return in_plain_thread(measure)


def ground_size(layer: LayerCopy) -> float:
    """At least half the layer's diameter. Refuses coordinates that its CRS cannot hold."""
    xy = sample_of(vertices_of(layer.pieces))
    try:
        return float(ground_distances(core_crs(layer.crs), xy[:1], xy).max()) if len(xy) else 0.0
    except PCenterError as error:
        raise PCenterError(f"'{layer.name}': {error}") from error


def ground_curve_error(layer: LayerCopy) -> float:
    """The layer's curve error on the ground, where its CRS stretches least."""
    if not layer.curve_error:
        return 0.0
    xy = sample_of(vertices_of(layer.pieces))
    # Towards the axes, so as not to step off the globe.
    steps = np.copysign(layer.curve_error, xy)
    along = [ground_distances(core_crs(layer.crs), xy, xy - steps * axis) for axis in np.eye(2)]
    return float(np.hypot(*along).max())


def sample_of(xy: Floats) -> Floats:
    """Few enough rows to measure quickly, with the extremes among them."""
    if len(xy) <= _SAMPLE:
        return xy
    return np.vstack([xy[:: len(xy) // _SAMPLE], xy[xy.argmin(axis=0)], xy[xy.argmax(axis=0)]])
