"""Travel along roads, by the shortest or the fastest way."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, Any, cast

from qgis.core import QgsProject

from ..deferred import core
from ..inputs.travel import ROADS
from ..options.option import Settings, filled, options_of
from ..options.outputs import sink
from ..options.profiles import LEGACY, PROFILES, profile_titles
from ..options.roads import PLAIN, RoadSettings
from ..translation import tr
from ..units import LENGTH, TIME
from .way import Way

if TYPE_CHECKING:
    from ...pcenter_core.internal import Floats
    from ..answers.answer import Answer
    from ..inputs.request import Inputs
    from ..inputs.roads.layer import RoadLayers, RoadTravel


class AlongRoads(Way):
    id = ROADS
    title = tr("along roads")
    options = options_of(RoadSettings)
    needs_layer = tr(
        "The way, profile, directions, speeds and tolerance need roads. Give ROADS, or omit them."
    )
    sinks = (
        sink("STREETS", tr("Streets by travel (along roads)"), "line", tr("Each site's streets, in bands.")),
        sink("ROUTE", tr("Route to the worst-served point (along roads)"), "line"),
        sink("SCRAPS", tr("Disconnected roads, left out (along roads)"), "line"),
    )
    caveat = tr("This rests on the assumptions stated, and leaves out any disconnected roads.")
    serves_streets = True

    def layers(self, values: dict[str, Any]) -> RoadLayers:
        from ..inputs.roads.layer import RoadLayers

        if not values.get("osm_tags", True):
            if values.get("road_source", "") not in ("", PLAIN):
                raise core.PCenterError(tr("ROAD_SOURCE needs OSM_TAGS. Leave one of them out."))
            values = {**values, "road_source": PLAIN}
        return RoadLayers(values["roads"], filled(RoadSettings, values))

    def cost(self, form: Settings) -> str:
        return TIME if form["is_fastest"] else LENGTH

    def recognised(self, form: Settings) -> str:
        (layer,) = form.layers("roads")
        return _source_of(layer.id(), layer.source(), layer.subsetString(), *layer.fields().names())

    def recorded(self, answer: Answer) -> dict[str, Any]:
        from ..answers.answer import damaged

        # Version 1.1 recorded no profile.
        if (profile := answer.sources.get("profile", LEGACY)) not in PROFILES:
            raise damaged("profile")
        return {"profile": profile}

    def require_same(self, answer: Answer, inputs: Inputs) -> None:
        if (profile := self.recorded(answer)["profile"]) != inputs.sources["profile"]:
            text = tr("The result was made with the profile '{}'. Choose that one, or none.")
            raise core.PCenterError(text.format(profile_titles()[profile]))

    def snapped(self, inputs: Inputs, place: Floats) -> Floats:
        return cast("RoadTravel", inputs.travel).on_street(place[None], inputs.core_crs)[0]

    def service(self, inputs: Inputs, answer: Answer, sites: list[dict[str, Any]], is_partial: bool) -> Any:
        from .streets import Streets

        streets = Streets(inputs, answer, cast("RoadTravel", inputs.travel).roads, is_partial)
        tables, zones = streets.tables(sites), streets.zones()
        return zones, tables, [zone.geometry for zone in zones]


@lru_cache(maxsize=1)
def _source_of(layer_id: str, *_state: str) -> str:
    """The layer is read again only when its state has changed."""
    from ..inputs.roads.sources import recognised_quickly

    return recognised_quickly(QgsProject.instance().mapLayer(layer_id))
