"""Reading the road layer, and lines of demand that run along it."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ....pcenter_core import PCenterError, Roads
from ....pcenter_core.arrays import Floats
from ....pcenter_core.geodesy.frame import Frame
from ....pcenter_core.limits import MAX_ROAD_LINES
from ...geometry import AREA, LINE, Piece, shapes_of, vertices_of
from ...threads import in_plain_thread
from ...translation import tr
from ...units import LENGTH, TIME, format_distance
from ..common_crs import CommonCrs
from ..features import LayerCopy, copy_layer
from ..request import Inputs
from ..sources import OpenLayer, Source, layer_of, open_layer
from ..travel import ROADS, Travel
from . import osm
from .rules import RoadSettings, Rules


@dataclass(frozen=True, eq=False)
class RoadTravel(Travel):
    """`roads` are in the CRS of the inputs."""

    roads: Roads = field(default_factory=lambda: Roads(()))

    def for_core(self, sites: Floats) -> Roads:
        return self.roads

    def on_street(self, xy: Floats, crs: str | None) -> Floats:
        """Where these places join the served streets."""

        def feet() -> Floats:
            frame = Frame(crs)
            network = self.roads.network(crs, frame)
            return network.xy_at(network.feet(xy, frame)[0])

        return in_plain_thread(feet)


@dataclass(frozen=True, eq=False)
class RoadLayers:
    source: Source | None
    settings: RoadSettings = field(default_factory=RoadSettings)

    def open(self, chosen: object) -> Callable[[Inputs, CommonCrs], Inputs]:
        if self.source is None:
            raise PCenterError(tr("There are no roads. Choose a line layer under Travel, or straight lines."))
        layer, settings = open_layer(self.source), self.settings
        if layer.count > MAX_ROAD_LINES:
            raise PCenterError(
                tr(
                    "'{name}' has {count:,} roads, above the limit of {limit:,}. Clip it to the study area, "
                    "or filter out the minor ones."
                ).format(name=layer.name, count=layer.count, limit=MAX_ROAD_LINES)
            )
        if not settings.direction_field and any(
            (settings.value_forward, settings.value_backward, settings.value_both)
        ):
            raise PCenterError(tr("Values for directions need a direction field. Choose one, or clear them."))
        fields, names = layer_of(self.source).fields(), {}
        for setting in ("direction_field", "speed_field"):
            if wanted := getattr(settings, setting):
                if (index := fields.lookupField(wanted)) < 0:
                    text = tr("The roads '{}' have no field '{}'. Choose another, or none.")
                    raise PCenterError(text.format(layer.name, wanted))
                names[setting] = fields.at(index).name()
        return partial(_with_roads, layer, replace(settings, **names))

    def copy_demand(self, opened: OpenLayer) -> LayerCopy:
        """Lines of demand are streets, so they lose their footways as the roads do."""
        layer = copy_layer(opened, has_streets=True)
        tags = osm.tags_of(layer.attributes) if self.settings.reads_osm and _is_lines(layer) else None
        if tags is None or all(one.is_driven for one in tags):
            return layer
        kept = [index for index, one in enumerate(tags) if one.is_driven]
        _require_driven(layer.name, kept)
        note = tr("Lines of '{0}' that are not for cars, and so are no demand: {1:,}.")
        return replace(
            layer,
            pieces=_lines_of(layer, kept),
            features=len(kept),
            notes=(*layer.notes, note.format(layer.name, len(tags) - len(kept))),
            attributes=replace(layer.attributes, rows=[layer.attributes.rows[index] for index in kept]),
            weights=layer.weights and [layer.weights[index] for index in kept],
            population=layer.population and [layer.population[index] for index in kept],
        )


def _with_roads(opened: OpenLayer, settings: RoadSettings, inputs: Inputs, common: CommonCrs) -> Inputs:
    layer = copy_layer(opened, has_streets=True)
    if not layer.pieces:
        raise PCenterError(opened.empty_message)
    if not _is_lines(layer):
        advice = opened.other_layers or tr("Choose a layer of the streets' center lines.")
        raise PCenterError(
            tr("Roads must be lines, and '{}' holds other shapes.").format(layer.name) + " " + advice
        )
    rules, known = Rules(layer.attributes, settings), len(common.notes)
    _require_driven(layer.name, rules.kept)
    pieces = common.add(replace(layer, pieces=_lines_of(layer, rules.kept)))
    owners = [piece.features[0] for piece in pieces]
    roads = Roads(
        shapes_of(pieces),
        oneway=np.array(rules.oneway)[owners],
        speeds=None if rules.speeds is None else np.array(rules.speeds)[owners],
        tolerance=settings.tolerance,
        toward_sites=settings.toward_sites,
    )
    way = _way(settings)
    assumptions = (tr("Travel is along '{}', {}.").format(layer.name, way), *rules.assumptions)
    travel = RoadTravel(
        ROADS,
        TIME if settings.is_fastest else LENGTH,
        (*assumptions, *_general_assumptions(settings, inputs.planar)),
        _digest(pieces, roads),
        roads,
    )
    return replace(
        inputs,
        travel=travel,
        input_error=common.error,
        sources={**inputs.sources, "travel": f"{layer.name}, {way}"},
        notes=tuple(dict.fromkeys((*inputs.notes, *common.notes[known:], *rules.notes))),
    )


def _is_lines(layer: LayerCopy) -> bool:
    """A line of one vertex is read as a point, and does not count against it."""
    dimensions = {piece.dimension for piece in layer.pieces}
    return LINE in dimensions and AREA not in dimensions


def _lines_of(layer: LayerCopy, kept: list[int]) -> list[Piece]:
    """The lines of these features, which are numbered afresh."""
    numbers = {feature: number for number, feature in enumerate(kept)}
    return [
        replace(piece, features=(numbers[piece.features[0]],))
        for piece in layer.pieces
        if piece.dimension == LINE and piece.features[0] in numbers
    ]


def _require_driven(name: str, kept: list[int]) -> None:
    if not kept:
        raise PCenterError(
            tr(
                "By their OpenStreetMap tags, no line of '{}' is for cars. To travel along them all the "
                "same, untick 'Read OpenStreetMap tags'."
            ).format(name)
        )


def _way(settings: RoadSettings) -> str:
    way = tr("by the fastest way") if settings.is_fastest else tr("by the shortest way")
    return (tr("{} to the sites") if settings.toward_sites else tr("{} from the sites")).format(way)


def _general_assumptions(settings: RoadSettings, planar: bool) -> list[str]:
    told = [tr("Any turn is allowed, and gates, traffic and waits at junctions are not counted.")]
    if settings.tolerance:
        told.append(tr("Vertices within {} join.").format(format_distance(settings.tolerance, planar)))
    if planar and settings.is_fastest:
        told.append(tr("The layers have no CRS on the globe, so their units count as metres."))
    return told


def _digest(pieces: list[Piece], roads: Roads) -> str:
    sizes = [len(piece.paths[0]) for piece in pieces]
    speeds, digest = () if roads.speeds is None else roads.speeds, hashlib.sha256()
    for numbers in (vertices_of(pieces), sizes, roads.oneway, speeds, [roads.tolerance, roads.toward_sites]):
        digest.update(b"|" + np.asarray(numbers, dtype="<f8").tobytes())
    return digest.hexdigest()
