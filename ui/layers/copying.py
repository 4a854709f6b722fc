"""Copying one layer's features, so that nothing later touches the layer."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ...pcenter_core import PCenterError
from ...pcenter_core.limits import MAX_FEATURES, MAX_VERTICES
from ..compat import is_null
from ..translation import tr
from .geometry import LINE, POINT, Piece, pieces_of, vertices_of
from .units import parse_number

# How far a chord may lie from its arc, as a share of the geometry's size.
_CURVE_TOLERANCE = 1e-5


@dataclass(frozen=True, eq=False)
class LayerCopy:
    """`curve_error` is how far chords lie from the arcs they stand for, in the layer's units."""

    name: str
    crs: QgsCoordinateReferenceSystem
    pieces: list[Piece]
    features: int = 0
    curve_error: float = 0.0
    notes: tuple[str, ...] = ()


def copy_layer(
    source: QgsFeatureSource,
    *,
    selected_only: bool = False,
    weight_field: str = "",
    most_features: int = MAX_FEATURES,
) -> LayerCopy:
    """The features as the user sees them: filtered, and with unsaved edits."""
    name = source.sourceName()
    _require_geometry(source)
    expected = source.selectedFeatureCount() if selected_only else source.featureCount()
    _require_few(name, expected, most_features)
    column = source.fields().lookupField(weight_field) if weight_field else -1
    pieces: list[Piece] = []
    counts: Counter[str] = Counter()
    curve_error = 0.0
    for feature in features_of(source, [column] if column >= 0 else [], selected_only):
        geometry = feature.geometry()
        if geometry.isEmpty():
            counts["empty"] += 1
            continue
        counts["features"] += 1
        _require_few(name, counts["features"], most_features)
        weight = _weight(feature[column], name, feature.id()) if column >= 0 else 1.0
        counts["unweighted"] += weight is None
        counts["weightless"] += weight == 0
        tolerance = _curve_tolerance(geometry)
        curve_error = max(curve_error, tolerance)
        counts["vertices"] += geometry.constGet().nCoordinates()
        require_few_vertices(name, counts["vertices"])
        added = list(pieces_of(geometry.constGet(), 1.0 if weight is None else weight, tolerance))
        if tolerance:
            counts["vertices"] += len(vertices_of(added))
        pieces += added
    counts["lost"] = _lost_features(source, expected - counts["features"] - counts["empty"], selected_only)
    counts["unread"] = 0 if selected_only else _unread_rows(source)
    if (counts["empty"] or counts["unread"]) and not pieces:
        raise PCenterError(
            tr(
                "No feature of '{}' has a geometry. If it is a text file, add it again with the right X and "
                "Y fields, delimiter and decimal separator."
            ).format(name)
        )
    if not np.isfinite(vertices_of(pieces)).all():
        raise PCenterError(
            tr("'{}' has a coordinate that is missing or infinite. Correct or remove it.").format(name)
        )
    counts["outlines"] = sum(piece.dimension == LINE and _is_closed(piece) for piece in pieces)
    notes = tuple(_notes(name, counts))
    return LayerCopy(name, source.sourceCrs(), _merge_points(pieces), counts["features"], curve_error, notes)


def features_of(source: QgsFeatureSource, columns: list[int], selected_only: bool = False) -> Any:
    request = QgsFeatureRequest().setSubsetOfAttributes(columns)
    if selected_only:
        return source.getSelectedFeatures(request)
    if isinstance(source, QgsProcessingFeatureSource):
        # Processing would skip invalid polygons or give up; they are repaired later.
        return source.getFeatures(request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
    return source.getFeatures(request)


def require_few_vertices(name: str, vertices: int) -> None:
    if vertices > MAX_VERTICES:
        raise PCenterError(
            tr(
                "With '{name}' there are more than {limit:,} vertices, which is the limit. Simplify it first."
            ).format(name=name, limit=MAX_VERTICES)
        )


def _require_geometry(source: QgsFeatureSource) -> None:
    if isinstance(source, QgsVectorLayer) and not source.isValid():
        advice = (
            tr("Add it again, checking its encoding, its delimiter, its header line and its X and Y fields.")
            if source.providerType() == "delimitedtext"
            else tr("Repair its data source, or add the layer again.")
        )
        raise PCenterError(tr("'{}' cannot be read.").format(source.sourceName()) + " " + advice)
    if source.wkbType() == QgsWkbTypes.Type.NoGeometry:
        raise PCenterError(
            tr(
                "'{}' is a table without geometry. Run 'Create points layer from table' on it, or add it "
                "with Layer > Add Layer > Add Delimited Text Layer, choosing its X and Y fields, its decimal "
                "separator and its CRS."
            ).format(source.sourceName())
        )


def _lost_features(source: QgsFeatureSource, shortfall: int, selected_only: bool) -> int:
    """Reading a damaged or locked file just ends early. Only a selection's count is sure enough to refuse."""
    if shortfall > 0 and selected_only:
        raise PCenterError(
            tr(
                "Selected features of '{name}' that could not be read: {count}. They may be filtered out, or "
                "the file may be in use. Select them again."
            ).format(name=source.sourceName(), count=shortfall)
        )
    is_file = isinstance(source, QgsVectorLayer) and source.providerType() == "ogr"
    return max(shortfall, 0) if is_file else 0


def _unread_rows(source: QgsFeatureSource) -> int:
    """QGIS drops the rows of a text file whose coordinates it cannot read, and says so only in its log."""
    if not isinstance(source, QgsVectorLayer) or source.providerType() != "delimitedtext":
        return 0
    url = QUrl.fromEncoded(source.source().encode())
    query = QUrlQuery(url)
    if query.hasQueryItem("subset") or source.subsetString():
        return 0
    for key in ("xField", "yField", "zField", "mField", "wktField", "geomType", "spatialIndex", "watchFile"):
        query.removeAllQueryItems(key)
    query.addQueryItem("geomType", "none")
    query.addQueryItem("quiet", "yes")
    url.setQuery(query)
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    table = QgsVectorLayer(bytes(url.toEncoded()).decode(), "", "delimitedtext", options)
    return max(table.featureCount() - source.featureCount(), 0)


def _require_few(name: str, features: int, limit: int) -> None:
    if features > limit:
        raise PCenterError(
            tr("'{name}' has more than {limit:,} features, which is the limit. Filter it to fewer.").format(
                name=name, limit=limit
            )
        )


def _weight(value: Any, name: str, feature_id: int) -> float | None:
    """None for an empty value."""
    if is_null(value) or (isinstance(value, str) and not value.strip()):
        return None
    try:
        weight = parse_number(value) if isinstance(value, str) else float(value)
    except (TypeError, ValueError):
        weight = math.nan
    if not 0 <= weight < math.inf:
        raise PCenterError(
            tr(
                "Feature {id} of '{name}' has the weight '{value}'. Give a positive number without thousands "
                "separators, 0 to leave the feature out, or nothing for a weight of 1."
            ).format(id=feature_id, name=name, value=value)
        )
    return weight


def _curve_tolerance(geometry: QgsGeometry) -> float:
    if not geometry.constGet().hasCurvedSegments():
        return 0.0
    box = geometry.boundingBox()
    return _CURVE_TOLERANCE * max(box.width(), box.height())


def _is_closed(line: Piece) -> bool:
    return len(line.paths[0]) > 3 and bool((line.paths[0][0] == line.paths[0][-1]).all())


def _merge_points(pieces: list[Piece]) -> list[Piece]:
    """One piece for all points of a weight, which is far quicker to handle than one each."""
    by_weight = defaultdict(list)
    for piece in pieces:
        if piece.dimension == POINT:
            by_weight[piece.weight].append(piece)
    merged = [Piece(POINT, [vertices_of(points)], weight) for weight, points in by_weight.items()]
    return [piece for piece in pieces if piece.dimension != POINT] + merged


def _notes(name: str, counts: Counter[str]) -> Iterator[str]:
    sentences = {
        "empty": tr("Features of '{name}' skipped for having no geometry: {count}."),
        "lost": tr(
            "Features of '{name}' that could not be read, and that are left out: {count}. The file may be "
            "damaged or in use."
        ),
        "unread": tr(
            "Rows of '{name}' that QGIS could not read, and that are left out: {count}. Check their "
            "coordinates and the decimal separator."
        ),
        "unweighted": tr("Features of '{name}' with an empty weight, counted as 1: {count}."),
        "weightless": tr("Features of '{name}' left out for their weight of 0: {count}."),
        "outlines": tr(
            "Closed lines in '{name}': {count}. Only the lines are demand. To cover what they enclose, "
            "run 'Lines to polygons' first."
        ),
    }
    return (text.format(name=name, count=counts[key]) for key, text in sentences.items() if counts[key])
