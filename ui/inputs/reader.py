"""From the layers that a user chose to the inputs of a question."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ...pcenter_core import PCenterError
from ...pcenter_core.internal import MAX_CANDIDATES, Floats, Longitudes, clean_geometries, polygons
from ..geometry import AREA, POINT, Piece, crs_name, crs_wkt, is_planar, shapes_of, vertices_of, wgs84
from ..options.layers import (
    AMOUNT_FIELDS,
    SITE_AMOUNT_LABELS,
    DemandDetails,
    DemandLayers,
    SiteAmounts,
    SiteLayers,
)
from ..translation import tr
from ..units import UP, format_distance, format_number
from .attributes import Attributes, text_of
from .common_crs import CommonCrs
from .demand import Demand
from .features import LayerCopy, copy_layer, require_few_vertices
from .plausibility import distance_notes
from .request import Inputs, OriginalLayers, SiteFeatures
from .sources import OpenLayer, Source, open_layer

# Gives the inputs their `travel`. It touches no layer.
TravelReader = Callable[[Inputs, CommonCrs], Inputs]


class TravelLayers:
    """The layer and the settings of a way of travel. Straight lines have neither."""

    def open(self, chosen: Any) -> TravelReader | None:
        return None

    def demand_sources(self, demand: Sequence[Source]) -> Sequence[Source]:
        return demand

    def copy_demand(self, opened: OpenLayer) -> LayerCopy:
        return copy_layer(opened)


@dataclass(frozen=True, eq=False)
class InputLayers(SiteAmounts, SiteLayers, DemandDetails, DemandLayers):
    """The values of the options that choose layers. Each layer is a `Source`."""

    extra_points: Sequence[tuple[float, float]] = ()
    extra_points_crs: QgsCoordinateReferenceSystem = field(default_factory=QgsCoordinateReferenceSystem)
    travel: TravelLayers = field(default_factory=TravelLayers)


def open_inputs(chosen: InputLayers, context: QgsCoordinateTransformContext) -> Callable[[], Inputs]:
    """Call it where the layers live. It returns the slow part, which touches no layer and is `stoppable`."""
    of_sites = {key: getattr(chosen, key) for key in SITE_AMOUNT_LABELS}
    of_demand = {key: getattr(chosen, key) for key in AMOUNT_FIELDS if key not in of_sites}
    chosen = replace(chosen, demand=chosen.travel.demand_sources(chosen.demand))
    opened = [open_layer(source, selected_only=chosen.selected_only, **of_demand) for source in chosen.demand]
    open_sites = partial(open_layer, **of_sites)
    openers = {
        "existing": partial(open_sites, name_field=chosen.existing_name_field or chosen.name_field),
        "allowed": partial(open_layer, has_attributes=False),
        "excluded": partial(open_layer, has_attributes=False),
        "candidates": partial(open_sites, name_field=chosen.name_field),
    }
    roles = {
        role: opener(source)
        for role, opener in openers.items()
        if (source := getattr(chosen, role)) is not None
    }
    _require_fields(chosen, opened, roles)
    travel = chosen.travel.open(chosen)
    return partial(_read, chosen, opened, roles, travel, QgsCoordinateTransformContext(context))


def _read(
    chosen: InputLayers,
    opened: list[OpenLayer],
    roles: dict[str, OpenLayer],
    travel: TravelReader | None,
    context: QgsCoordinateTransformContext,
) -> Inputs:
    """Copies everything into the CRS of the first demand layer."""
    layers = _copy_demand(chosen, opened)
    extra = _extra_points(chosen)
    common = CommonCrs(layers or [extra], context)
    common.notes += _demand_notes(chosen, opened, layers)
    moved = [common.add(layer) for layer in layers]
    pieces = [piece for own in moved for piece in own]
    demand = Demand.joined([Demand.of(layer, own) for layer, own in zip(layers, moved)])
    original = OriginalLayers(
        demand.geometries, demand.weights, demand.population if chosen.population_field else None
    )
    if chosen.extent is not None:
        window = common.window(chosen.extent)
        original, demand = replace(original, extent=window), demand.within(window, common)
    extra_pieces = common.add(extra, as_drawn=True)
    near = vertices_of([*pieces, *extra_pieces])
    if not len(near):
        raise PCenterError(opened[0].empty_message)
    allowed = _area(roles.get("allowed"), near, common)
    if chosen.allowed is not None and allowed is None:
        raise PCenterError(roles["allowed"].empty_message)
    original = replace(original, allowed=allowed, inside_region=chosen.inside_region)
    if chosen.inside_region:
        allowed = _inside_region(demand.merged.shapes, allowed, common.longitudes)
    demand = Demand.joined([demand, Demand.of(extra, extra_pieces)])
    _require_demand(chosen, demand)
    existing, existing_features = _sites(roles.get("existing"), near, common)
    candidates, candidate_features = _sites(roles.get("candidates"), near, common)
    excluded = _area(roles.get("excluded"), near, common)
    if chosen.candidates is not None and candidates is None:
        raise PCenterError(roles["candidates"].empty_message)
    sites = candidate_features, existing_features
    site_amounts = {
        key: np.concatenate([one.amounts.get(key, [np.nan] * len(one.names)) for one in sites])
        for key in SITE_AMOUNT_LABELS
        if getattr(chosen, key)
    }
    inputs = Inputs(
        demand=demand.geometries,
        merged=demand.merged,
        crs=crs_wkt(common.crs),
        planar=is_planar(common.crs),
        weights=demand.weights if chosen.weight_field else None,
        population=demand.population if chosen.population_field else None,
        existing=existing,
        allowed=allowed,
        excluded=excluded,
        candidates=candidates,
        site_amounts=site_amounts,
        input_error=common.error,
        wgs84_operation=context.calculateCoordinateOperation(common.crs, wgs84()),
        extra_points=vertices_of(extra_pieces),
        sources=_sources(chosen, layers, roles, common.crs),
        notes=tuple(common.notes),
        original=original,
        layers_digest=f"{common.digest.hexdigest()} {sorted(roles)} {bool(chosen.inside_region)}",
        attributes=demand.attributes,
        layer_names=demand.layers,
        feature_ids=demand.ids,
        existing_features=existing_features,
        candidate_features=candidate_features,
    )
    if travel is not None:
        inputs = _taken_as_exact(travel(inputs, common))
    if inputs.has_wide_weights:
        return replace(inputs, notes=(*inputs.notes, _wide_weights_note(chosen.weight_field, demand.weights)))
    return inputs


def _taken_as_exact(inputs: Inputs) -> Inputs:
    """Only straight-line costs change by no more than a place moves, so no margin can make up for a shift."""
    if not inputs.input_error:
        return inputs
    note = tr(
        "Reprojected or curved edges were followed to within {}. The answer is exact for them as followed."
    ).format(format_distance(inputs.input_error, inputs.planar, rounding=UP, digits=1))
    return replace(inputs, input_error=0.0, notes=(*inputs.notes, note))


def _require_fields(chosen: InputLayers, opened: list[OpenLayer], roles: dict[str, OpenLayer]) -> None:
    def require(name: str, noun: str, columns: list[int]) -> None:
        if name and columns and max(columns) < 0:
            raise PCenterError(
                tr("The sites have no field '{}'. Choose another {} field.").format(name, noun)
            )

    for key, kind in AMOUNT_FIELDS.items():
        name = getattr(chosen, key)
        if key in SITE_AMOUNT_LABELS:
            require(name, kind.noun, [layer.amount_columns.get(key, -1) for layer in roles.values()])
        elif name and not any(key in layer.amount_columns for layer in opened):
            text = tr("No demand layer has the field '{}'. Choose another {} field.")
            raise PCenterError(text.format(name, kind.noun))
    names = {role: roles[role].name_column for role in ("existing", "candidates") if role in roles}
    if chosen.existing_name_field and "existing" in names:
        require(chosen.existing_name_field, tr("name"), [names.pop("existing")])
    require(chosen.name_field, tr("name"), list(names.values()))


def _copy_demand(chosen: InputLayers, opened: list[OpenLayer]) -> list[LayerCopy]:
    if not chosen.demand and not len(chosen.extra_points):
        raise PCenterError(tr("There is no demand. Choose a layer, or digitize some points."))
    layers, vertices = [], 0
    for source in opened:
        layers.append(chosen.travel.copy_demand(source))
        vertices += sum(len(path) for piece in layers[-1].pieces for path in piece.paths)
        require_few_vertices(source.name, vertices)
    if layers and not any(layer.pieces for layer in layers) and chosen.selected_only:
        raise PCenterError(tr("No features are selected. Select some, or untick 'Selected features only'."))
    return layers


def _extra_points(chosen: InputLayers) -> LayerCopy:
    xy = np.array(chosen.extra_points, dtype=float).reshape(-1, 2)
    pieces = [Piece(POINT, [xy], features=range(len(xy)))] if len(xy) else []
    attributes = Attributes((), [[] for _ in xy])
    return LayerCopy(tr("extra points"), chosen.extra_points_crs, pieces, len(xy), attributes=attributes)


def _demand_notes(chosen: InputLayers, opened: list[OpenLayer], layers: list[LayerCopy]) -> list[str]:
    notes, weight, population = [], chosen.weight_field, chosen.population_field
    for source, layer in zip(opened, layers):
        if not layer.pieces and source.is_selection:
            notes.append(tr("Nothing is selected in '{}', so none of it is demand.").format(layer.name))
            continue
        if weight and "weight_field" not in source.amount_columns:
            notes.append(tr("'{}' has no field '{}', so its weights are 1.").format(layer.name, weight))
        if population and "population_field" not in source.amount_columns:
            notes.append(tr("'{}' has no field '{}', so its population is 0.").format(layer.name, population))
    return notes


def _wide_weights_note(name: str, weights: list[float]) -> str:
    low, high = min(filter(None, weights)), max(weights)
    return tr(
        "The weights in '{name}' run from {low} to {high}. A weight multiplies distance, so the heaviest "
        "place is brought {times} times nearer than the lightest. If '{name}' counts people, use it as the "
        "population field instead."
    ).format(name=name, low=format_number(low), high=format_number(high), times=format_number(high / low, 2))


def _require_demand(chosen: InputLayers, demand: Demand) -> None:
    if not demand.weights:
        raise PCenterError(
            tr("No demand lies within the extent. Move the extent, or do not limit the demand to it.")
        )
    if not any(demand.weights):
        raise PCenterError(
            tr("Every weight is 0, so nothing is demand. Choose another weight field, or none.")
        )
    if chosen.population_field and not any(map(min, demand.population, demand.weights)):
        raise PCenterError(
            tr("'{}' is 0 or empty for all the demand. Choose another population field, or none.").format(
                chosen.population_field
            )
        )


def _sites(source: OpenLayer | None, near: Floats, common: CommonCrs) -> tuple[Floats | None, SiteFeatures]:
    if source is None:
        return None, SiteFeatures()
    layer = copy_layer(source, most_features=MAX_CANDIDATES)
    if any(piece.dimension != POINT for piece in layer.pieces):
        raise source.wrong_shapes(tr("Sites must be points"), tr("Run 'Point on surface' on it first."))
    xy = vertices_of(common.add(layer))
    if not len(xy):
        common.notes.append(source.empty_message)
        return None, SiteFeatures()
    common.notes += distance_notes(layer.name, xy, near, common.crs)
    features = [feature for piece in layer.pieces for feature in piece.features]
    rows = [layer.attributes.rows[feature] for feature in features]
    amounts = {key: [own[feature] for feature in features] for key, own in layer.amounts.items()}
    column = source.name_column if source.name_column >= 0 else layer.attributes.guess_name_column()
    names = ["" if column < 0 else text_of(row[column]) for row in rows]
    return xy, SiteFeatures(replace(layer.attributes, rows=rows), names, amounts)


def _area(source: OpenLayer | None, near: Floats, common: CommonCrs) -> BaseGeometry | None:
    if source is None:
        return None
    layer = copy_layer(source)
    if any(piece.dimension != AREA for piece in layer.pieces):
        advice = tr("Run 'Lines to polygons' or 'Buffer' on it first.")
        raise source.wrong_shapes(tr("An area must be polygons"), advice)
    pieces = common.add(layer)
    if pieces:
        common.notes += distance_notes(layer.name, vertices_of(pieces), near, common.crs, is_area=True)
    shapes, notes = clean_geometries(shapes_of(pieces), tr("layer '{}'").format(layer.name))
    common.notes += notes
    area = _dissolved(shapes)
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
    counted = tr("selected features") if chosen.selected_only else tr("features")
    sources = {
        "demand": "; ".join(f"{layer.name} ({counted}: {layer.features})" for layer in layers),
        "extra_points": str(len(chosen.extra_points) or ""),
        **{key: getattr(chosen, key) for key in AMOUNT_FIELDS},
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
