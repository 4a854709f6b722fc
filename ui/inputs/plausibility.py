"""Notes on input that can be solved, but is plainly a mistake."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...pcenter_core.internal import Floats, lengths
from ..geometry import POINT, core_crs, crs_wkt, is_geographic, is_planar, vertices_of
from ..translation import tr
from ..units import format_distance
from .distances import ground_distances, sample_of
from .features import LayerCopy

# A drawing starts near its origin. Coordinates lie apart from it beyond this fraction of their own size.
_APART = 0.25
# Reprojection leaves 0, 0 within this of itself.
_ZERO = 1e-6
# A layer is far from the demand beyond the demand's own size and this many metres, which is less than a
# wrong UTM zone shifts it. Without a CRS there are no metres, so it takes this many times the size.
_FAR_METRES, _FAR_SIZES = 100_000.0, 10


def coordinate_notes(layer: LayerCopy) -> Iterator[str]:
    """On a layer that has pieces, in its own CRS."""
    xy = vertices_of(layer.pieces)
    if is_planar(layer.crs):
        if (np.abs(xy) <= (360, 90)).all() and _lies_apart_from_origin(xy):
            yield tr(
                "The coordinates of '{}' look like degrees, but it has no CRS on the globe, so distances are "
                "not those on the ground. If they are degrees, set its CRS, such as EPSG:4326."
            ).format(layer.name)
        return
    # The name that the GeoPackage standard gives to srs_id 0.
    if '["undefined geographic' in crs_wkt(layer.crs).lower():
        yield tr(
            "'{}' has an undefined CRS, and its coordinates are read as degrees. Set the CRS that it is "
            "really in, or no CRS for a plan in its own units."
        ).format(layer.name)
    elif not is_geographic(layer.crs) and (np.abs(xy) <= (180, 90)).all():
        yield tr(
            "The coordinates of '{}' look like degrees, but its CRS is projected. Check its CRS."
        ).format(layer.name)
    if strays := _stray_points(layer, xy):
        yield tr(
            "Points of '{name}' at 0, 0, far from the rest: {count}. Failed geocoding leaves such points, "
            "and they count like any other. Correct them or filter them out."
        ).format(name=layer.name, count=strays)


def distance_notes(
    name: str, xy: Floats, demand: Floats, crs: QgsCoordinateReferenceSystem, is_area: bool = False
) -> list[str]:
    """On sites, or an area's vertices, that all lie far from the demand's."""
    planar, wkt = is_planar(crs), core_crs(crs)
    size = ground_distances(wkt, demand[:1], sample_of(demand)).max()
    distance = ground_distances(wkt, demand[:1], sample_of(xy) if is_area else xy).min()
    # An area may surround the demand, however far away its vertices are.
    breadth = ground_distances(wkt, xy[:1], sample_of(xy)).max() if is_area else 0.0
    far = (_FAR_SIZES * size or np.inf) if planar else max(size, _FAR_METRES)
    if distance - size - breadth <= far:
        return []
    message = tr(
        "'{name}' lies about {distance} from the demand. Check the CRS of both, such as the UTM zone, and "
        "that x and y are not swapped."
    ).format(name=name, distance=format_distance(distance, planar, digits=2))
    return [message]


def _stray_points(layer: LayerCopy, xy: Floats) -> int:
    points = vertices_of(piece for piece in layer.pieces if piece.dimension == POINT and piece.weight)
    rest = xy[lengths(xy) > _ZERO]
    return int((lengths(points) <= _ZERO).sum()) if len(rest) and _lies_apart_from_origin(rest) else 0


def _lies_apart_from_origin(xy: Floats) -> bool:
    low, high = xy.min(axis=0), xy.max(axis=0)
    return bool(np.hypot(*np.clip(0, low, high)) > _APART * (high - low).max())
