"""Reprojecting a layer. Edges are straight in their own CRS, so they gain vertices first."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsLineString,
)

from ...pcenter_core import PCenterError
from ...pcenter_core.internal import (
    DEGREES,
    MAX_VERTICES,
    Bools,
    Floats,
    Frame,
    Ints,
    Longitudes,
    expand,
    lengths,
)
from ..geometry import (
    AREA,
    LINE,
    POINT,
    Piece,
    core_crs,
    crs_name,
    crs_wkt,
    line_vertices,
    qgis_crs,
    vertices_of,
    wgs84,
)
from ..threads import in_plain_thread
from ..translation import tr
from .distances import ground_distances
from .features import LayerCopy

# An edge can stray a little farther from its chord than it does at the two points tested.
_SAFETY = 1.5
_MOST_ROUNDS = 10
_ROUND_TRIP_METRES = 5.0
_WORST_MISSES = 2000
_AREA_MARGIN_METRES = 1e-6


class Reprojection:
    """Reprojects one layer into the target CRS, by the datum transformation that the context names."""

    def __init__(
        self, layer: LayerCopy, target: QgsCoordinateReferenceSystem, context: QgsCoordinateTransformContext
    ) -> None:
        self._layer = layer
        self._target = target
        self._wkt = crs_wkt(target)
        self._transform = QgsCoordinateTransform(layer.crs, target, context)
        self._longitudes = longitudes_of(target)
        self.used_fallback = False

    def reproject(self, tolerance: float) -> tuple[list[Piece], float]:
        """The pieces in the target CRS, and the metres by which their edges may be off."""
        pieces = self._layer.pieces
        xy = vertices_of(pieces)
        ends = np.cumsum([len(path) for piece in pieces for path in piece.paths])
        followed = (AREA,) if self._layer.has_streets else (AREA, LINE)
        has_edge = np.concatenate(
            [np.full(len(path), piece.dimension in followed) for piece in pieces for path in piece.paths]
        )
        has_edge[ends - 1] = False
        moved = self._forward(xy)
        drift = self._round_trip_error(xy, moved)
        # A center must be inside an area whichever of the two CRSs the user tests that in.
        margin = drift + _AREA_MARGIN_METRES if any(piece.dimension == AREA for piece in pieces) else 0.0
        doubtful, error = has_edge, 0.0
        for _ in range(_MOST_ROUNDS):
            strays = np.zeros(len(xy))
            strays[doubtful] = self._strays(xy, moved, np.flatnonzero(doubtful))
            too_far = strays > tolerance
            error = max(error, strays[~too_far].max())
            if not too_far.any():
                paths = iter(np.split(moved, ends[:-1]))
                reprojected = [replace(piece, paths=[next(paths) for _ in piece.paths]) for piece in pieces]
                return list(map(self._joined, reprojected)), _SAFETY * float(error + margin)
            counts = np.where(too_far, np.clip(np.ceil(1.1 * np.sqrt(strays / tolerance)), 2, 64), 1).astype(
                int
            )
            if counts.sum() > MAX_VERTICES:
                break
            xy, moved, doubtful = self._split(xy, moved, counts)
            ends = np.cumsum(counts)[ends - 1]
        raise self._refusal()

    def _split(self, xy: Floats, moved: Floats, counts: Ints) -> tuple[Floats, Floats, Bools]:
        parent, rank = expand(counts)
        steps = np.diff(xy, axis=0, append=xy[-1:]) / counts[:, None]
        xy, moved = xy[parent] + rank[:, None] * steps[parent], moved[parent]
        moved[rank > 0] = self._forward(xy[rank > 0])
        return xy, moved, counts[parent] > 1

    def _strays(self, xy: Floats, moved: Floats, edges: Ints) -> Floats:
        """Metres between these edges and their chords, at the thirds: an S meets its chord in the middle."""
        if not len(edges):
            return np.empty(0)
        chords = self._longitudes.near(moved[edges + 1] - moved[edges], 0)
        true = np.vstack([xy[edges] + fraction * (xy[edges + 1] - xy[edges]) for fraction in (1 / 3, 2 / 3)])
        straight = np.vstack([moved[edges] + fraction * chords for fraction in (1 / 3, 2 / 3)])
        try:
            return ground_distances(self._wkt, self._forward(true), straight).reshape(2, -1).max(axis=0)
        except PCenterError as error:
            raise self._refusal() from error

    def _forward(self, xy: Floats) -> Floats:
        moved = transformed(self._transform, xy)
        if moved is None:
            raise self._refusal()
        self.used_fallback |= self._transform.fallbackOperationOccurred()
        return moved

    def _round_trip_error(self, xy: Floats, moved: Floats) -> float:
        """Metres by which the way back misses. It is large outside a projection's area of use."""
        back = transformed(self._transform, moved, reverse=True)
        if back is None:
            raise self._refusal()
        misses = longitudes_of(self._layer.crs).near(back - xy, 0)
        worst = np.argsort(lengths(misses))[-_WORST_MISSES:]
        error = float(ground_distances(crs_wkt(self._layer.crs), xy[worst], back[worst]).max())
        if error > _ROUND_TRIP_METRES:
            raise self._refusal()
        return error

    def _joined(self, piece: Piece) -> Piece:
        """Lets x run on past the map's edge, rather than jump to its other side."""
        if piece.dimension == POINT:
            return piece
        if piece.dimension == LINE:
            return replace(piece, paths=[self._longitudes.joined_line(path) for path in piece.paths])
        rings = self._longitudes.joined_rings(piece.paths)
        if rings is None:
            raise self._refusal()
        return replace(piece, paths=rings)

    def _refusal(self) -> PCenterError:
        return PCenterError(
            tr(
                "Part of '{name}' cannot be carried into the demand's CRS, {crs}. Check that its own CRS is "
                "right, then clip it to the study area or save all layers in one CRS."
            ).format(name=self._layer.name, crs=crs_name(self._target))
        )


def transformed(transform: QgsCoordinateTransform, xy: Floats, reverse: bool = False) -> Floats | None:
    """None if any point has no place in the other CRS."""
    if not transform.isValid():
        return None
    if not len(xy):
        return xy
    line = QgsLineString(xy[:, 0].tolist(), xy[:, 1].tolist())
    directions = Qgis.TransformDirection
    try:
        line.transform(transform, directions.Reverse if reverse else directions.Forward)
    except QgsCsException:
        return None
    moved = line_vertices(line)
    return moved if np.isfinite(moved).all() else None


def wgs84_positions(wkt: str, operation: str, xy: Floats) -> Floats | None:
    """Longitudes from -180 to 180, and latitudes. None if the CRS has no transformation to WGS 84."""
    crs, context = qgis_crs(wkt), QgsCoordinateTransformContext()
    if operation:
        context.addCoordinateOperation(crs, wgs84(), operation)
    lonlat = transformed(QgsCoordinateTransform(crs, wgs84(), context), xy)
    return None if lonlat is None else DEGREES.near(lonlat, 0)


def longitudes_of(crs: QgsCoordinateReferenceSystem) -> Longitudes:
    wkt = core_crs(crs)
    return in_plain_thread(lambda: Longitudes.of(Frame(wkt)))
