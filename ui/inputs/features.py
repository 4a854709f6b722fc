"""Copying an open layer's features. This touches no layer, so any thread may do it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry

from ...pcenter_core import PCenterError
from ...pcenter_core.internal import LARGEST_NUMBER, MAX_FEATURES, MAX_VERTICES, check_stop
from ..geometry import LINE, POINT, Piece, pieces_of, vertices_of
from ..options.layers import AMOUNT_FIELDS
from ..translation import tr
from .attributes import Attributes, plain_row
from .columns import read_amounts
from .sources import OpenLayer

# How far a chord may lie from its arc, as a fraction of the geometry's size.
_CURVE_TOLERANCE = 1e-5
_ADVICE = tr("Give a number of 0 or more without thousands separators, or nothing.")


@dataclass(frozen=True, eq=False)
class LayerCopy:
    """`curve_error` is how far chords lie from the arcs they stand for, in the layer's units.

    `attributes`, `ids` and each list of `amounts` have an entry for each feature.
    If it `has_streets`, only its vertices are reprojected, since a new one could make a junction.
    """

    name: str
    crs: QgsCoordinateReferenceSystem
    pieces: list[Piece]
    features: int = 0
    curve_error: float = 0.0
    notes: tuple[str, ...] = ()
    attributes: Attributes = field(default_factory=Attributes)
    amounts: dict[str, list[float]] = field(default_factory=dict)
    has_streets: bool = False
    ids: list[int] = field(default_factory=list)


def copy_layer(
    layer: OpenLayer, *, most_features: int = MAX_FEATURES, has_streets: bool = False
) -> LayerCopy:
    """With `has_streets`, any lines are streets, of which a closed one is no outline."""
    name, things = layer.name, tr("features")
    require_few(name, layer.count, most_features, things)
    shapes: list[list[Piece]] = []
    rows: list[tuple[int, list[Any]]] = []
    counts: Counter[Any] = Counter(unread=layer.unread_rows)
    curve_error = 0.0
    for feature in layer.features():
        check_stop()
        geometry = feature.geometry()
        if geometry.isEmpty():
            counts["empty"] += 1
            continue
        require_few(name, len(shapes) + 1, most_features, things)
        rows.append((feature.id(), plain_row(layer.columns, feature.attributes())))
        tolerance = _curve_tolerance(geometry)
        curve_error = max(curve_error, tolerance)
        counts["vertices"] += geometry.constGet().nCoordinates()
        require_few_vertices(name, counts["vertices"])
        shapes.append(list(pieces_of(geometry.constGet(), len(shapes), tolerance)))
        if tolerance:
            counts["vertices"] += len(vertices_of(shapes[-1]))
    counts["lost"] = _lost_features(layer, len(shapes) + counts["empty"])
    fault = layer.file.geometry_fault(counts["empty"] > 0) if layer.file else ""
    if (counts["empty"] or counts["unread"]) and not shapes:
        advice = layer.other_layers or tr("Its shapes are empty, or QGIS cannot read their coordinates.")
        raise PCenterError(tr("No feature of '{}' has a geometry.").format(name) + " " + (fault or advice))
    amounts, amount_notes = {}, []
    for key, column in layer.amount_columns.items():
        kind, cells = AMOUNT_FIELDS[key], [(feature_id, row[column]) for feature_id, row in rows]
        read, told = read_amounts(cells, name, kind.noun, _ADVICE, layer.column_texts.get(column, ()))
        amounts[key] = [kind.empty if amount is None else amount for amount in read]
        counts.update({(key, None): read.count(None), (key, 0): read.count(0)})
        amount_notes += told
    pieces = [piece for shape in shapes for piece in shape]
    if weights := amounts.get("weight_field"):
        pieces = [replace(piece, weight=weights[piece.features[0]]) for piece in pieces]
    if not _is_finite(pieces):
        feature_id = next(row[0] for row, shape in zip(rows, shapes) if not _is_finite(shape))
        raise PCenterError(
            tr("{} has a coordinate that is missing or infinite. Correct or remove it.").format(
                feature_label(feature_id, name)
            )
        )
    if not has_streets:
        counts["outlines"] = sum(piece.dimension == LINE and _is_closed(piece) for piece in pieces)
    notes = layer.other_layers, *_notes(name, counts), fault, *amount_notes
    return LayerCopy(
        name,
        layer.crs,
        _merge_points(pieces),
        len(shapes),
        curve_error,
        tuple(filter(None, notes)),
        Attributes(layer.columns, [row for _, row in rows]),
        amounts,
        has_streets,
        [feature_id for feature_id, _ in rows],
    )


def feature_label(feature_id: int, layer: str) -> str:
    return tr("Feature {id} of '{layer}'").format(id=feature_id, layer=layer)


def _is_finite(pieces: list[Piece]) -> bool:
    return bool((np.abs(vertices_of(pieces)) < LARGEST_NUMBER).all())


def require_few_vertices(name: str, vertices: int) -> None:
    if vertices > MAX_VERTICES:
        raise PCenterError(
            tr(
                "With '{name}' there are more than {limit:,} vertices, which is the limit. Simplify it first."
            ).format(name=name, limit=MAX_VERTICES)
        )


def _lost_features(layer: OpenLayer, read: int) -> int:
    """Reading a damaged or locked file just ends early. Only a selection's count is sure enough to refuse."""
    if layer.is_selection and layer.count > read:
        raise PCenterError(
            tr(
                "Selected features of '{name}' that could not be read: {count}. They may be filtered out, or "
                "the file may be in use. Select them again."
            ).format(name=layer.name, count=layer.count - read)
        )
    return max(layer.count, layer.file.stored_features(), read) - read if layer.file else 0


def require_few(name: str, count: int, limit: int, things: str) -> None:
    if count > limit:
        text = tr("'{name}' has more than {limit:,} {things}, which is the limit. Filter it to fewer.")
        raise PCenterError(text.format(name=name, limit=limit, things=things))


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
    merged = [
        Piece(POINT, [vertices_of(points)], weight, [point.features[0] for point in points])
        for weight, points in by_weight.items()
    ]
    return [piece for piece in pieces if piece.dimension != POINT] + merged


def _notes(name: str, counts: Counter[Any]) -> Iterator[str]:
    sentences = {
        "empty": tr("Features of '{name}' skipped for having no geometry: {count}."),
        "lost": tr(
            "Features of '{name}' that could not be read, and that are left out: {count}. The file may be "
            "malformed, damaged or in use."
        ),
        "unread": tr(
            "Rows of '{name}' that QGIS could not read, and that are left out: {count}. Check their "
            "coordinates and the decimal separator."
        ),
        ("weight_field", None): tr("Features of '{name}' with an empty weight, counted as 1: {count}."),
        ("weight_field", 0): tr("Features of '{name}' left out for their weight of 0: {count}."),
        ("population_field", None): tr(
            "Features of '{name}' with an empty population, counted as 0: {count}."
        ),
        "outlines": tr(
            "Closed lines in '{name}': {count}. Only the lines are demand. To cover what they enclose, "
            "run 'Lines to polygons' first."
        ),
    }
    return (text.format(name=name, count=counts[key]) for key, text in sentences.items() if counts[key])
