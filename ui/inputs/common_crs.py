"""Bringing copied layers into one CRS, with an account of the error and of what looks wrong."""

from __future__ import annotations

import hashlib

from qgis.core import QgsCoordinateTransformContext, QgsReferencedRectangle
from shapely.geometry.base import BaseGeometry

from ...pcenter_core import PCenterError
from ...pcenter_core.internal import repair
from ..geometry import AREA, Piece, crs_wkt, is_planar
from ..translation import tr
from .distances import ground_curve_error, ground_size
from .features import LayerCopy
from .plausibility import coordinate_notes
from .reprojection import Reprojection, longitudes_of

# How closely a reprojected edge is followed: as a fraction of the demand's size, and the least metres.
_TOLERANCE, _FINEST = 1e-6, 1e-4


class CommonCrs:
    """`crs` is the first demand layer's, and `error` the metres by which anything added may be off.

    `digest` hashes all that was added before any overlay, whose vertices each GEOS orders its own way.
    """

    def __init__(self, demand: list[LayerCopy], context: QgsCoordinateTransformContext) -> None:
        self._first = next((layer for layer in demand if layer.pieces), demand[0])
        self._context = context
        self._size = max(ground_size(layer) for layer in demand)
        self.crs = self._first.crs
        self.longitudes = longitudes_of(self.crs)
        self.error = 0.0
        self.notes: list[str] = []
        self.digest = hashlib.sha256()

    def add(self, layer: LayerCopy, as_drawn: bool = False) -> list[Piece]:
        """With `as_drawn`, coordinates from the canvas: QGIS does not transform those to or from no CRS."""
        self.notes += layer.notes
        self.digest.update(b"layer")
        if not layer.pieces:
            return []
        if not as_drawn:
            self.notes += coordinate_notes(layer)
        ground_size(layer)  # refuses metres tagged as degrees, naming the layer
        pieces, error = self._reprojected(layer, as_drawn)
        self.error = max(self.error, error + ground_curve_error(layer))
        return self._hashed(pieces)

    def window(self, extent: QgsReferencedRectangle) -> BaseGeometry:
        """The extent as a polygon."""
        corners = extent.xMinimum(), extent.yMinimum(), extent.xMaximum(), extent.yMaximum()
        ring = longitudes_of(extent.crs()).box(*corners)
        layer = LayerCopy(tr("the extent"), extent.crs(), [Piece(AREA, [ring])])
        return repair(self._hashed(self._reprojected(layer, as_drawn=True)[0])[0].to_shapely())

    def _hashed(self, pieces: list[Piece]) -> list[Piece]:
        for piece in pieces:
            self.digest.update(repr((piece.dimension, [*piece.features], [*map(len, piece.paths)])).encode())
            for path in piece.paths:
                self.digest.update(path.astype("<f8").tobytes())
        return pieces

    def _reprojected(self, layer: LayerCopy, as_drawn: bool) -> tuple[list[Piece], float]:
        if layer.crs.isValid() and not crs_wkt(layer.crs):
            # Another tool's thread has ended (see `threads`). The layer would pass for one without a CRS.
            raise PCenterError(
                tr(
                    "QGIS has lost the definition of the CRS of '{}'. Save the project and restart QGIS."
                ).format(layer.name)
            )
        if layer.crs == self.crs:
            return layer.pieces, 0.0
        if is_planar(layer.crs) or is_planar(self.crs):
            if as_drawn:
                return layer.pieces, 0.0
            unplaced, other = (layer, self._first) if is_planar(layer.crs) else (self._first, layer)
            raise PCenterError(
                tr(
                    "'{unplaced}' has no CRS on the globe, so it cannot be combined with '{other}'. "
                    "Right-click it, choose Layer CRS, and set the CRS that it is really in."
                ).format(unplaced=unplaced.name, other=other.name)
            )
        reprojection = Reprojection(layer, self.crs, self._context)
        reprojected = reprojection.reproject(max(_TOLERANCE * self._size, _FINEST))
        if reprojection.used_fallback:
            self.notes.append(
                tr(
                    "The chosen datum transformation does not reach all of '{}', so QGIS used a rougher one. "
                    "See Project Properties > Transformations."
                ).format(layer.name)
            )
        return reprojected
