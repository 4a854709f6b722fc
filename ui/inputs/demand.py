"""The demand in its two forms: a geometry for each feature, and the same ground merged into few."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np
from shapely.geometry import GeometryCollection, MultiLineString, MultiPoint, MultiPolygon, Point
from shapely.geometry.base import BaseGeometry

from ...pcenter_core.internal import (
    Frame,
    check_stop,
    clean_geometries,
    ground_area,
    ground_length,
    parts,
    repair,
)
from ..geometry import POINT, Piece, core_crs, shapes_of
from ..threads import in_plain_thread
from .attributes import Attributes
from .common_crs import CommonCrs
from .features import LayerCopy
from .request import MergedDemand

_MULTIPART = {"Point": MultiPoint, "LineString": MultiLineString, "Polygon": MultiPolygon}


@dataclass(frozen=True, eq=False)
class Demand:
    """Each list has an entry for each feature. `layers` has the name of its layer, and `ids` its id there."""

    geometries: list[BaseGeometry]
    weights: list[float]
    population: list[float]
    layers: list[str]
    ids: list[int]
    attributes: Attributes
    merged: MergedDemand
    # One for each merged shape, numbered by these features. None is left once the demand is cut.
    pieces: list[Piece]

    @classmethod
    def of(cls, layer: LayerCopy, pieces: list[Piece]) -> Demand:
        """`pieces` are the layer's, in the common CRS."""
        shapes = shapes_of(pieces)
        return cls(
            _by_feature(layer.features, pieces, shapes),
            layer.amounts.get("weight_field") or [1.0] * layer.features,
            layer.amounts.get("population_field") or [0.0] * layer.features,
            [layer.name] * layer.features,
            layer.ids or list(range(1, layer.features + 1)),
            layer.attributes,
            MergedDemand(shapes, [piece.weight for piece in pieces]),
            pieces,
        )

    @classmethod
    def joined(cls, layers: Sequence[Demand]) -> Demand:
        layers = [layer for layer in layers if layer.geometries]
        firsts = accumulate((len(layer.geometries) for layer in layers), initial=0)
        pieces = [
            replace(piece, features=[first + feature for feature in piece.features]) if first else piece
            for layer, first in zip(layers, firsts)
            for piece in layer.pieces
        ]
        return cls(
            [geometry for layer in layers for geometry in layer.geometries],
            [weight for layer in layers for weight in layer.weights],
            [amount for layer in layers for amount in layer.population],
            [name for layer in layers for name in layer.layers],
            [feature_id for layer in layers for feature_id in layer.ids],
            Attributes.stacked([layer.attributes for layer in layers]),
            MergedDemand(
                [shape for layer in layers for shape in layer.merged.shapes],
                [weight for layer in layers for weight in layer.merged.weights],
            ),
            pieces,
        )

    def within(self, window: BaseGeometry, common: CommonCrs) -> Demand:
        """A feature that is cut keeps the same share of its population as of its size."""
        valid, notes = clean_geometries(self.merged.shapes)
        common.notes += notes
        shapes = common.longitudes.clip(valid, window)
        inside, is_cut = [], np.zeros(len(self.geometries), dtype=bool)
        for piece, before, after in zip(self.pieces, valid, shapes):
            features = np.array(piece.features)
            if piece.dimension == POINT:
                is_in = common.longitudes.touches(window, piece.paths[0])
                is_cut[features[~is_in]] = True
                inside.append(Piece(POINT, [piece.paths[0][is_in]], features=features[is_in].tolist()))
            else:
                is_cut[features] |= (before.area, before.length) != (after.area, after.length)
                inside.append(piece)
        clipped = _by_feature(len(self.geometries), inside, shapes)
        kept = [index for index, geometry in enumerate(clipped) if not geometry.is_empty]
        cut = [index for index in kept if is_cut[index] and self.population[index]]
        population = list(self.population)
        for index, share in zip(cut, _shares([(clipped[i], self.geometries[i]) for i in cut], common)):
            population[index] *= share
        remaining = [pair for pair in zip(shapes, self.merged.weights) if not pair[0].is_empty]
        return Demand(
            [clipped[index] for index in kept],
            [self.weights[index] for index in kept],
            [population[index] for index in kept],
            [self.layers[index] for index in kept],
            [self.ids[index] for index in kept],
            replace(self.attributes, rows=[self.attributes.rows[index] for index in kept]),
            MergedDemand([shape for shape, _ in remaining], [weight for _, weight in remaining]),
            [],
        )


def _by_feature(count: int, pieces: list[Piece], shapes: list[BaseGeometry]) -> list[BaseGeometry]:
    members: list[list[BaseGeometry]] = [[] for _ in range(count)]
    for piece, shape in zip(pieces, shapes):
        if piece.dimension != POINT:
            members[piece.features[0]] += parts(shape)
            continue
        for feature, (x, y) in zip(piece.features, piece.paths[0].tolist()):
            check_stop()
            members[feature].append(Point(x, y))
    return [own[0] if len(own) == 1 else _multipart(own) for own in members]


def _multipart(members: list[BaseGeometry]) -> BaseGeometry:
    check_stop()
    kinds = {member.geom_type for member in members}
    return _MULTIPART.get(kinds.pop() if len(kinds) == 1 else "", GeometryCollection)(members)


def _shares(pairs: list[tuple[BaseGeometry, BaseGeometry]], common: CommonCrs) -> list[float]:
    """Of each whole, the share that its part is: of the area, else of the length, else of the points."""
    crs = core_crs(common.crs)

    def sizes(frame: Frame, geometry: BaseGeometry) -> tuple[float, float, float]:
        found = list(parts(geometry))
        areas, lines = (
            _MULTIPART[kind]([part for part in found if part.geom_type == kind])
            for kind in ("Polygon", "LineString")
        )
        count = sum(len(getattr(part, "geoms", [part])) for part in found)
        return ground_area(frame, areas), ground_length(frame, lines), count

    def measure() -> list[float]:
        frame = Frame(crs)
        measured = (zip(sizes(frame, part), sizes(frame, repair(whole))) for part, whole in pairs)
        return [next(min(some / total, 1.0) for some, total in pair if total) for pair in measured]

    return in_plain_thread(measure) if pairs else []
