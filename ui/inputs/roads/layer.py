"""Reading the road layer, and lines of demand that run along it."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from qgis.core import QgsVectorLayer

from ....pcenter_core import PCenterError, Roads
from ....pcenter_core.internal import MAX_ROAD_LINES, Floats, Frame
from ...geometry import AREA, LINE, Piece, shapes_of, vertices_of
from ...options.profiles import profile_titles
from ...options.roads import OSM, PLAIN, SOURCE_TITLES, RoadSettings
from ...threads import in_plain_thread
from ...translation import tr
from ...units import LENGTH, TIME, format_distance
from ..common_crs import CommonCrs
from ..features import LayerCopy, copy_layer
from ..formats import path_of
from ..reader import TravelLayers, TravelReader
from ..request import Inputs
from ..sources import OpenLayer, Source, layer_of, name_of, open_layer
from ..travel import ROADS, Travel
from . import sources
from .left_out import left_out_notes
from .rules import Rules


@dataclass(frozen=True, eq=False)
class RoadTravel(Travel):
    """`roads` are in the CRS of the inputs."""

    roads: Roads = field(default_factory=lambda: Roads(()))

    def for_core(self, sites: Floats) -> Roads:
        return self.roads

    def on_street(self, xy: Floats, crs: str | None) -> Floats:
        """Where these places join the served streets."""

        def snapped() -> Floats:
            frame = Frame(crs)
            network = self.roads.network(crs, frame)
            return network.xy_at(network.snap(xy, frame)[0])

        return in_plain_thread(snapped)


@dataclass(frozen=True, eq=False)
class RoadLayers(TravelLayers):
    source: Source | None
    settings: RoadSettings = field(default_factory=RoadSettings)

    def open(self, chosen: object) -> TravelReader:
        if self.source is None:
            raise PCenterError(tr("There are no roads. Choose a line layer under Travel, or straight lines."))
        source, settings = _lines_of_osm_file(self.source), self.settings
        layer = open_layer(source)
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
        fields, names = layer_of(source).fields(), {}
        for setting in ("direction_field", "speed_field"):
            if wanted := getattr(settings, setting):
                if (index := fields.lookupField(wanted)) < 0:
                    text = tr("The roads '{}' have no field '{}'. Choose another, or none.")
                    raise PCenterError(text.format(layer.name, wanted))
                names[setting] = fields.at(index).name()
        return partial(_with_roads, layer, replace(settings, **names))

    def demand_sources(self, demand: Sequence[Source]) -> list[Source]:
        """A raw OpenStreetMap file that is given as both the roads and the demand means its streets."""
        if self.source is None:
            return list(demand)
        address = layer_of(self.source).source()
        return [_lines_of_osm_file(one) if layer_of(one).source() == address else one for one in demand]

    def copy_demand(self, opened: OpenLayer) -> LayerCopy:
        """Lines of demand are streets, so they lose their footways as the roads do."""
        layer, settings = copy_layer(opened, has_streets=True), self.settings
        if not _is_streets(layer):
            return layer
        if settings.road_source and not sources.fits(settings.road_source, layer.attributes):
            settings = replace(settings, road_source="")
        rules = Rules(streets := _with_only(layer, _lines(layer)), settings)
        if rules.source == PLAIN:
            return layer
        _require_used(layer.name, rules, settings)
        lines = [line for line, through in zip(rules.lines, rules.through) if not through]
        streets = _with_only(streets, lines)
        if streets.features == layer.features:
            return streets
        note = tr(
            "Features of '{0}' that are no demand, being tunnels, motorways or ferries, or not used by the "
            "profile: {1:,}."
        )
        return replace(
            streets, notes=(*layer.notes, note.format(layer.name, layer.features - streets.features))
        )


def _lines_of_osm_file(source: Source) -> Source:
    """Unless its address names a layer, QGIS opens the points of an .osm or .pbf file."""
    if isinstance(source, QgsVectorLayer) and source.storageType() == "OSM" and "|" not in source.source():
        return QgsVectorLayer(f"{path_of(source)}|layername=lines", name_of(source), "ogr")
    return source


def _with_roads(opened: OpenLayer, settings: RoadSettings, inputs: Inputs, common: CommonCrs) -> Inputs:
    layer, known = _copy_lines(opened), len(common.notes)
    if settings.road_source and not sources.fits(settings.road_source, layer.attributes):
        raise PCenterError(
            tr("'{0}' lacks the fields to be read as {1}. Choose Automatic, or another source.").format(
                layer.name, SOURCE_TITLES[settings.road_source]
            )
        )
    rules = Rules(layer, settings)
    _require_used(layer.name, rules, settings)
    if settings.class_speeds and rules.source == PLAIN:
        raise PCenterError(
            tr(
                "'{}' is read as plain centerlines, which have no classes. Clear the speeds by class, and "
                "choose a speed field or a default speed."
            ).format(layer.name)
        )
    numbered = [replace(line, features=(number,)) for number, line in enumerate(rules.lines)]
    pieces = common.add(replace(layer, pieces=numbered))
    owners = [piece.features[0] for piece in pieces]
    oneway, speeds = rules.directions(), rules.speeds()
    roads = Roads(
        shapes_of(pieces),
        oneway=np.array(oneway)[owners],
        speeds=None if speeds is None else speeds[owners],
        through=np.array(rules.through)[owners],
        tolerance=settings.tolerance,
        toward_sites=settings.toward_sites,
    )
    streets = [piece for piece, through in zip(pieces, roads.through) if not through]
    notes = left_out_notes(inputs, streets, layer, rules.left_out, common)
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
        sources={**inputs.sources, "travel": f"{layer.name}, {way}", "profile": settings.profile},
        notes=tuple(dict.fromkeys((*inputs.notes, *common.notes[known:], *rules.notes, *notes))),
    )


def _copy_lines(opened: OpenLayer) -> LayerCopy:
    layer = copy_layer(opened, has_streets=True)
    if not layer.pieces:
        raise PCenterError(opened.empty_message)
    lines = _with_only(layer, _lines(layer))
    if not lines.pieces:
        advice = tr("Choose a layer of the streets' center lines.")
        raise opened.wrong_shapes(tr("Roads must be lines"), advice)
    if lines.features == layer.features:
        return lines
    note = tr("Points and polygons of '{0}' that were left out of the roads: {1:,}.")
    return replace(lines, notes=(*layer.notes, note.format(layer.name, layer.features - lines.features)))


def _lines(layer: LayerCopy) -> list[Piece]:
    return [piece for piece in layer.pieces if piece.dimension == LINE]


def _is_streets(layer: LayerCopy) -> bool:
    """A download of streets has squares among them. Any other polygon is demand in its own right."""
    areas = _with_only(layer, [piece for piece in layer.pieces if piece.dimension == AREA])
    return bool(_lines(layer)) and all(tags.get("highway") for _, tags in sources.tagged(areas, OSM))


def _with_only(layer: LayerCopy, pieces: list[Piece]) -> LayerCopy:
    """The features of these pieces, numbered afresh."""
    kept = sorted({piece.features[0] for piece in pieces})
    if len(kept) == layer.features:
        return replace(layer, pieces=pieces)
    numbers = {feature: number for number, feature in enumerate(kept)}
    return replace(
        layer,
        pieces=[replace(piece, features=(numbers[piece.features[0]],)) for piece in pieces],
        features=len(kept),
        attributes=replace(layer.attributes, rows=[layer.attributes.rows[index] for index in kept]),
        amounts={key: [amounts[index] for index in kept] for key, amounts in layer.amounts.items()},
    )


def _require_used(name: str, rules: Rules, settings: RoadSettings) -> None:
    if not rules.lines:
        raise PCenterError(
            tr(
                "The profile '{0}' uses no line of '{1}'. Choose another profile, or read the layer as plain "
                "centerlines."
            ).format(profile_titles()[settings.profile], name)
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
    # Without any this adds nothing, so the answers of version 1.1 keep their fingerprints.
    digest.update(np.flatnonzero(roads.through).astype("<f8").tobytes())
    return digest.hexdigest()
