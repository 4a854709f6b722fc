"""Travel in straight lines: on the ellipsoid, or in the plane where the demand has no CRS."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..deferred import internal
from ..inputs.travel import STRAIGHT
from ..translation import tr
from ..units import format_number
from .way import Way

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

    from ...pcenter_core.internal import Floats
    from ..answers.answer import Answer
    from ..inputs.request import Inputs


class Straight(Way):
    id = STRAIGHT
    title = tr("straight lines")
    assumption = tr("Distances are in a straight line, not along roads.")
    is_continuous = True

    def measuring(self, answer: Answer) -> str:
        if answer.planar:
            return tr("The demand has no CRS on the globe, so distances are in its own units.")
        plane = "" if answer.result is None else answer.result.plane or ""
        origin = dict(term.partition("=")[::2] for term in plane.split())
        if "+lat_0" not in origin or "+lon_0" not in origin:
            return tr("Distances are measured on the ellipsoid.")
        lat, lon = float(origin["+lat_0"]), float(origin["+lon_0"])
        north = (tr("{}° N") if lat >= 0 else tr("{}° S")).format(format_number(round(abs(lat), 2)))
        east = (tr("{}° E") if lon >= 0 else tr("{}° W")).format(format_number(round(abs(lon), 2), 5))
        text = tr("Solved in an azimuthal equidistant CRS about {}, {}, and measured on the ellipsoid.")
        return text.format(north, east)

    def merged(self, inputs: Inputs) -> Inputs:
        weights = None if inputs.weights is None else inputs.merged.weights
        return replace(inputs, demand=inputs.merged.shapes, weights=weights, population=None)

    def circles(self, inputs: Inputs, sites: Floats, radius: float) -> list[BaseGeometry]:
        return internal.circles(sites, radius, crs=inputs.core_crs, demand=inputs.merged.shapes)

    def beyond(self, inputs: Inputs, sites: Floats, reach: float) -> BaseGeometry:
        merged = inputs.merged
        return internal.uncovered(merged.shapes, sites, reach, crs=inputs.core_crs, weights=merged.weights)

    def distances(self, inputs: Inputs, sites: Floats, places: Floats) -> list[float]:
        from ...pcenter_core.internal import Frame, nearest, spots_of

        frame = Frame(inputs.core_crs)
        return list(nearest(frame.geod, spots_of(frame, sites), spots_of(frame, places))[1])

    def service(self, inputs: Inputs, answer: Answer, sites: list[dict[str, Any]], is_partial: bool) -> Any:
        demand = inputs.served_shapes()
        return internal.zones(demand, answer.sites, crs=inputs.core_crs), [], demand
