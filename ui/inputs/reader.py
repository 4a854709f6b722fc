"""From the layers that a user chose to the inputs of a question."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext, QgsReferencedRectangle
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ...pcenter_core import PCenterError
from ...pcenter_core.arrays import Floats
from ...pcenter_core.geodesy.longitudes import Longitudes
from ...pcenter_core.geometry.shapes import polygons
from ...pcenter_core.inputs import clean_geometries
from ...pcenter_core.limits import MAX_CANDIDATES
from ...pcenter_core.stopping import check_stop
from ..geometry import AREA, POINT, Piece, crs_name, crs_wkt, is_planar, vertices_of, wgs84
from ..translation import tr
from .common_crs import CommonCrs
from .features import LayerCopy, copy_layer, require_few_vertices
from .plausibility import distance_notes
from .request import Inputs, OriginalLayers
from .sources import OpenLayer, Source, open_layer

_ROLES = ("existing", "allowed", "excluded", "candidates")


@dataclass(frozen=True, eq=False)
class InputLayers:
    """Layers or Processing sources by role. `selected_only`, `extent` and the weights apply to `demand`."""

    demand: Sequence[Source] = ()
    selected_only: bool = False
    extra_points: Sequence[tuple[float, float]] = ()
    extra_points_crs: QgsCoordinateReferenceSystem = field(default_factory=QgsCoordinateReferenceSystem)
    extent: QgsReferencedRectangle | None = None
    existing: Source | None = None
    allowed: Source | None = None
    inside_region: bool = False
    excluded: Source | None = None
    candidates: Source | None = None
    weight_field: str = ""


def read_inputs(chosen: InputLayers, context: QgsCoordinateTransformContext) -> Inputs:
    return open_inputs(chosen, context)()


def open_inputs(chosen: InputLayers, context: QgsCoordinateTransformContext) -> Callable[[], Inputs]:
    """Call it where the layers live. It returns the slow part, which touches no layer and is `stoppable`."""
    opened = [
        open_layer(source, selected_only=chosen.selected_only, weight_field=chosen.weight_field)
        for source in chosen.demand
    ]
    roles = {role: open_layer(source) for role in _ROLES if (source := getattr(chosen, role)) is not None}
    return partial(_read, chosen, opened, roles, QgsCoordinateTransformContext(context))


def _read(
    chosen: InputLayers,
    opened: list[OpenLayer],
    roles: dict[str, OpenLayer],
    context: QgsCoordinateTransformContext,
) -> Inputs:
    """Copies everything into the CRS of the first demand layer."""
    layers = _copy_demand(chosen, opened)
    extra = _extra_points(chosen)
    common = CommonCrs(layers or [extra], context)
    common.notes += _demand_notes(chosen, opened, layers)
    pieces = [piece for layer in layers for piece in common.add(layer)]
    demand, weights = _shapes(pieces), [piece.weight for piece in pieces]
    original = OriginalLayers(demand, weights)
    if chosen.extent is not None:
        window = common.window(chosen.extent)
        original = replace(original, extent=window)
        clipped = common.longitudes.clip(_valid(demand, "demand", common), window)
        weights = [weight for weight, geometry in zip(weights, clipped) if not geometry.is_empty]
        demand = [geometry for geometry in clipped if not geometry.is_empty]
    extra_pieces = common.add(extra, as_drawn=True)
    near = vertices_of([*pieces, *extra_pieces])
    if not len(near):
        raise PCenterError(opened[0].empty_message)
    allowed = _area(roles.get("allowed"), near, common)
    if chosen.allowed is not None and allowed is None:
        raise PCenterError(roles["allowed"].empty_message)
    original = replace(original, allowed=allowed, inside_region=chosen.inside_region)
    if chosen.inside_region:
        allowed = _inside_region(demand, allowed, common.longitudes)
    demand = demand + [piece.to_shapely() for piece in extra_pieces]
    weights = weights + [1.0] * len(extra_pieces)
    if not any(weights):
        raise PCenterError(_no_demand_message(bool(weights)))
    existing = _sites(roles.get("existing"), near, common)
    candidates = _sites(roles.get("candidates"), near, common)
    excluded = _area(roles.get("excluded"), near, common)
    if chosen.candidates is not None and candidates is None:
        raise PCenterError(roles["candidates"].empty_message)
    return Inputs(
        demand=demand,
        crs=crs_wkt(common.crs),
        planar=is_planar(common.crs),
        weights=weights if chosen.weight_field else None,
        existing=existing,
        allowed=allowed,
        excluded=excluded,
        candidates=candidates,
        input_error=common.error,
        wgs84_operation=context.calculateCoordinateOperation(common.crs, wgs84()),
        extra_points=vertices_of(extra_pieces),
        sources=_sources(chosen, layers, roles, common.crs),
        notes=tuple(common.notes),
        original=original,
    )


def _copy_demand(chosen: InputLayers, opened: list[OpenLayer]) -> list[LayerCopy]:
    if not chosen.demand and not len(chosen.extra_points):
        raise PCenterError(tr("There is no demand. Choose a layer, or digitize some points."))
    name = chosen.weight_field
    layers, vertices = [], 0
    for source in opened:
        layers.append(copy_layer(source))
        vertices += sum(len(path) for piece in layers[-1].pieces for path in piece.paths)
        require_few_vertices(source.name, vertices)
    if name and not any(source.weight_column >= 0 for source in opened):
        raise PCenterError(
            tr("No demand layer has the field '{}'. Choose another weight field.").format(name)
        )
    if layers and not any(layer.pieces for layer in layers) and chosen.selected_only:
        raise PCenterError(tr("No features are selected. Select some, or untick 'Selected features only'."))
    return layers


def _shapes(pieces: list[Piece]) -> list[BaseGeometry]:
    shapes = []
    for piece in pieces:
        check_stop()
        shapes.append(piece.to_shapely())
    return shapes


def _extra_points(chosen: InputLayers) -> LayerCopy:
    xy = np.array(chosen.extra_points, dtype=float).reshape(-1, 2)
    return LayerCopy(tr("extra points"), chosen.extra_points_crs, [Piece(POINT, [xy])] if len(xy) else [])


def _demand_notes(chosen: InputLayers, opened: list[OpenLayer], layers: list[LayerCopy]) -> list[str]:
    notes, name = [], chosen.weight_field
    for source, layer in zip(opened, layers):
        if not layer.pieces and source.is_selection:
            notes.append(tr("Nothing is selected in '{}', so none of it is demand.").format(layer.name))
        elif name and source.weight_column < 0:
            notes.append(tr("'{}' has no field '{}', so its weights are 1.").format(layer.name, name))
    return notes


def _no_demand_message(any_kept: bool) -> str:
    if any_kept:
        return tr("Every weight is 0, so nothing is demand. Choose another weight field, or none.")
    return tr("No demand lies within the extent. Move the extent, or do not limit the demand to it.")


def _sites(source: OpenLayer | None, near: Floats, common: CommonCrs) -> Floats | None:
    if source is None:
        return None
    layer = copy_layer(source, most_features=MAX_CANDIDATES)
    if any(piece.dimension != POINT for piece in layer.pieces):
        advice = source.other_layers or tr("Run 'Point on surface' on it first.")
        raise PCenterError(
            tr("Sites must be points, and '{}' holds other shapes.").format(layer.name) + " " + advice
        )
    xy = vertices_of(common.add(layer))
    if not len(xy):
        common.notes.append(source.empty_message)
        return None
    common.notes += distance_notes(layer.name, xy, near, common.crs)
    return xy


def _area(source: OpenLayer | None, near: Floats, common: CommonCrs) -> BaseGeometry | None:
    if source is None:
        return None
    layer = copy_layer(source)
    if any(piece.dimension != AREA for piece in layer.pieces):
        advice = source.other_layers or tr("Run 'Lines to polygons' or 'Buffer' on it first.")
        raise PCenterError(
            tr("An area must be polygons, and '{}' holds other shapes.").format(layer.name) + " " + advice
        )
    pieces = common.add(layer)
    if pieces:
        common.notes += distance_notes(layer.name, vertices_of(pieces), near, common.crs, is_area=True)
    shapes = _shapes(pieces)
    area = _dissolved(_valid(shapes, f"layer '{layer.name}'", common))
    if area is None:
        common.notes.append(source.empty_message)
    return area


def _inside_region(
    demand: list[BaseGeometry], allowed: BaseGeometry | None, longitudes: Longitudes
) -> BaseGeometry:
    region = _dissolved(clean_geometries(demand)[0])
    if region is None:
        raise PCenterError(
            tr("The demand has no polygons for centers to lie inside. Choose an allowed layer instead.")
        )
    both = region if allowed is None else _dissolved([longitudes.intersection(region, allowed)])
    if both is None:
        raise PCenterError(tr("The allowed layer does not overlap the region. Use only one of the two."))
    return both


def _valid(geometries: list[BaseGeometry], name: str, common: CommonCrs) -> list[BaseGeometry]:
    cleaned, notes = clean_geometries(geometries, name)
    common.notes += notes
    return cleaned


def _dissolved(geometries: list[BaseGeometry]) -> BaseGeometry | None:
    areas = [polygon for geometry in geometries for polygon in polygons(geometry)]
    return unary_union(areas) if areas else None


def _sources(
    chosen: InputLayers,
    layers: list[LayerCopy],
    roles: dict[str, OpenLayer],
    crs: QgsCoordinateReferenceSystem,
) -> dict[str, str]:
    """Names only: a layer's address may hold a password."""
    counted = (
        tr("{name} (selected features: {count})")
        if chosen.selected_only
        else tr("{name} (features: {count})")
    )
    sources = {
        "demand": "; ".join(counted.format(name=layer.name, count=layer.features) for layer in layers),
        "extra_points": str(len(chosen.extra_points) or ""),
        "weight_field": chosen.weight_field,
        "inside_region": tr("yes") if chosen.inside_region else "",
        "crs": crs_name(crs),
    }
    sources.update({role: source.name for role, source in roles.items()})
    if (box := chosen.extent) is not None:
        # As Processing takes an extent, so that it can be pasted into a check of the proof.
        edges = (box.xMinimum(), box.xMaximum(), box.yMinimum(), box.yMaximum())
        code = box.crs().authid()
        sources["extent"] = ",".join(map(repr, edges)) + (f" [{code}]" if code else "")
    return {role: text for role, text in sources.items() if text}
