"""Travel along roads, by the shortest or the fastest way."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

from ..deferred import core
from ..inputs.roads.profiles import LEGACY, PROFILES, profile_titles
from ..translation import tr
from .way import Way

if TYPE_CHECKING:
    from ...pcenter_core.arrays import Floats
    from ..answers.answer import Answer
    from ..inputs.request import Inputs
    from ..inputs.roads.layer import RoadTravel


class AlongRoads(Way):
    id = "roads"
    title = tr("along roads")
    caveat = tr("This rests on the assumptions stated, and leaves out any scraps of road.")
    serves_streets = True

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
