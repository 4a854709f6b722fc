"""From the layers that a user chose to the inputs of a question. Call it where the layers live."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeatureSource,
    QgsReferencedRectangle,
)
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ...pcenter_core import PCenterError
from ...pcenter_core.arrays import Floats
from ...pcenter_core.inputs import clean_geometries
from ...pcenter_core.limits import MAX_CANDIDATES
from ...pcenter_core.shapes import polygons
from ..translation import tr
from .copying import LayerCopy, copy_layer, require_few_vertices
from .gathering import Gathering
from .geometry import AREA, POINT, Piece, crs_name, crs_wkt, is_planar, vertices_of, wgs84
from .request import Inputs


@dataclass(frozen=True, eq=False)
class Selection:
    """Layers or Processing sources by role. `selected_only`, `extent` and the weights apply to `demand`."""

    demand: Sequence[QgsFeatureSource] = ()
    selected_only: bool = False
    extra_points: Sequence[tuple[float, float]] = ()
    extra_points_crs: QgsCoordinateReferenceSystem = field(default_factory=QgsCoordinateReferenceSystem)
    extent: QgsReferencedRectangle | None = None
    existing: QgsFeatureSource | None = None
    allowed: QgsFeatureSource | None = None
    inside_region: bool = False
    excluded: QgsFeatureSource | None = None
    candidates: QgsFeatureSource | None = None
    weight_field: str = ""


def read_inputs(selection: Selection, context: QgsCoordinateTransformContext) -> Inputs:
    """Copies everything into the CRS of the first demand layer."""
    layers = _copy_demand(selection)
    extra = _extra_points(selection)
    gathering = Gathering(layers or [extra], context)
    gathering.notes += _demand_notes(selection, layers)
    pieces = [piece for layer in layers for piece in gathering.add(layer)]
    demand, weights = [piece.to_shapely() for piece in pieces], [piece.weight for piece in pieces]
    if selection.extent is not None:
        window = gathering.window(selection.extent)
        demand = [geometry.intersection(window) for geometry in _valid(demand, "demand", gathering)]
        weights = [weight for weight, geometry in zip(weights, demand) if not geometry.is_empty]
        demand = [geometry for geometry in demand if not geometry.is_empty]
    allowed = _allowed_area(selection, demand, gathering)
    extra_pieces = gathering.add(extra, as_drawn=True)
    demand += [piece.to_shapely() for piece in extra_pieces]
    weights += [1.0] * len(extra_pieces)
    if not any(weights):
        raise PCenterError(_no_demand_message(selection, bool(pieces), bool(weights)))
    existing = _sites(selection.existing, gathering)
    candidates = _sites(selection.candidates, gathering)
    excluded = _area(selection.excluded, gathering)
    if selection.candidates is not None and candidates is None:
        raise PCenterError(_empty_message(selection.candidates))
    return Inputs(
        demand=demand,
        crs=crs_wkt(gathering.crs),
        planar=is_planar(gathering.crs),
        weights=weights if selection.weight_field else None,
        existing=existing,
        allowed=allowed,
        excluded=excluded,
        candidates=candidates,
        input_error=gathering.error,
        wgs84_operation=context.calculateCoordinateOperation(gathering.crs, wgs84()),
        extra_points=vertices_of(extra_pieces),
        sources=_sources(selection, layers, gathering.crs),
        notes=tuple(gathering.notes),
    )


def _copy_demand(selection: Selection) -> list[LayerCopy]:
    if not selection.demand and not len(selection.extra_points):
        raise PCenterError(tr("There is no demand. Choose a layer, or digitize some points."))
    name = selection.weight_field
    layers, vertices = [], 0
    for source in selection.demand:
        layers.append(copy_layer(source, selected_only=selection.selected_only, weight_field=name))
        vertices += sum(len(path) for piece in layers[-1].pieces for path in piece.paths)
        require_few_vertices(source.sourceName(), vertices)
    if name and not any(source.fields().lookupField(name) >= 0 for source in selection.demand):
        raise PCenterError(
            tr("No demand layer has the field '{}'. Choose another weight field.").format(name)
        )
    if layers and not any(layer.pieces for layer in layers) and selection.selected_only:
        raise PCenterError(tr("No features are selected. Select some, or untick 'Selected features only'."))
    return layers


def _extra_points(selection: Selection) -> LayerCopy:
    xy = np.array(selection.extra_points, dtype=float).reshape(-1, 2)
    return LayerCopy(tr("extra points"), selection.extra_points_crs, [Piece(POINT, [xy])] if len(xy) else [])


def _demand_notes(selection: Selection, layers: list[LayerCopy]) -> list[str]:
    notes, name = [], selection.weight_field
    for source, layer in zip(selection.demand, layers):
        if not layer.pieces and selection.selected_only:
            notes.append(tr("Nothing is selected in '{}', so none of it is demand.").format(layer.name))
        elif name and source.fields().lookupField(name) < 0:
            notes.append(tr("'{}' has no field '{}', so its weights are 1.").format(layer.name, name))
    return notes


def _no_demand_message(selection: Selection, any_read: bool, any_kept: bool) -> str:
    if any_kept:
        return tr("Every weight is 0, so nothing is demand. Choose another weight field, or none.")
    if any_read:
        return tr("No demand lies within the extent. Move the extent, or do not limit the demand to it.")
    return _empty_message(selection.demand[0])


def _empty_message(source: QgsFeatureSource) -> str:
    return tr(
        "'{}' has no features. Check its filter and, for a text file, its delimiter and decimal separator."
    ).format(source.sourceName())


def _sites(source: QgsFeatureSource | None, gathering: Gathering) -> Floats | None:
    if source is None:
        return None
    layer = copy_layer(source, most_features=MAX_CANDIDATES)
    if any(piece.dimension != POINT for piece in layer.pieces):
        raise PCenterError(
            tr(
                "Sites must be points, and '{}' holds other shapes. Run 'Point on surface' on it first."
            ).format(layer.name)
        )
    xy = vertices_of(gathering.add(layer))
    if not len(xy):
        gathering.notes.append(_empty_message(source))
        return None
    gathering.require_near(layer.name, xy)
    return xy


def _area(source: QgsFeatureSource | None, gathering: Gathering) -> BaseGeometry | None:
    if source is None:
        return None
    layer = copy_layer(source)
    if any(piece.dimension != AREA for piece in layer.pieces):
        raise PCenterError(
            tr(
                "An area must be polygons, and '{}' holds other shapes. Run 'Lines to polygons' or 'Buffer' "
                "on it first."
            ).format(layer.name)
        )
    shapes = [piece.to_shapely() for piece in gathering.add(layer)]
    area = _dissolved(_valid(shapes, f"layer '{layer.name}'", gathering))
    if area is None:
        gathering.notes.append(_empty_message(source))
    return area


def _allowed_area(
    selection: Selection, demand: list[BaseGeometry], gathering: Gathering
) -> BaseGeometry | None:
    allowed = _area(selection.allowed, gathering)
    if selection.allowed is not None and allowed is None:
        raise PCenterError(_empty_message(selection.allowed))
    if not selection.inside_region:
        return allowed
    region = _dissolved(clean_geometries(demand)[0])
    if region is None:
        raise PCenterError(
            tr("The demand has no polygons for centers to lie inside. Choose an allowed layer instead.")
        )
    both = region if allowed is None else _dissolved([region.intersection(allowed)])
    if both is None:
        raise PCenterError(tr("The allowed layer does not overlap the region. Use only one of the two."))
    return both


def _valid(geometries: list[BaseGeometry], name: str, gathering: Gathering) -> list[BaseGeometry]:
    cleaned, notes = clean_geometries(geometries, name)
    gathering.notes += notes
    return cleaned


def _dissolved(geometries: list[BaseGeometry]) -> BaseGeometry | None:
    areas = [polygon for geometry in geometries for polygon in polygons(geometry)]
    return unary_union(areas) if areas else None


def _sources(
    selection: Selection, layers: list[LayerCopy], crs: QgsCoordinateReferenceSystem
) -> dict[str, str]:
    """Names only: a layer's address may hold a password."""
    counted = (
        tr("{name} (selected features: {count})")
        if selection.selected_only
        else tr("{name} (features: {count})")
    )
    sources = {
        "demand": "; ".join(counted.format(name=layer.name, count=layer.features) for layer in layers),
        "extra_points": str(len(selection.extra_points) or ""),
        "weight_field": selection.weight_field,
        "inside_region": tr("yes") if selection.inside_region else "",
        "crs": crs_name(crs),
    }
    for role in ("existing", "allowed", "excluded", "candidates"):
        if (source := getattr(selection, role)) is not None:
            sources[role] = source.sourceName()
    if (box := selection.extent) is not None:
        # As Processing takes an extent, so that it can be pasted into a check of the proof.
        edges = (box.xMinimum(), box.xMaximum(), box.yMinimum(), box.yMaximum())
        code = box.crs().authid()
        sources["extent"] = ",".join(map(repr, edges)) + (f" [{code}]" if code else "")
    return {role: text for role, text in sources.items() if text}
