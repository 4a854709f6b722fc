"""Along roads: the streets by site and cost, the route to the worst-served point, and the roads left out."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from shapely import wkb
from shapely.geometry import GeometryCollection, MultiPoint

from ...pcenter_core import Roads
from ...pcenter_core.internal import Frame, StreetMap, Stretch, Zone, check_stop, ground_length
from ..answers.answer import Answer
from ..inputs.distances import ground_distances
from ..inputs.request import Inputs
from ..outputs import tables
from ..outputs.shapes import Record, lines_wkb, values_of
from ..outputs.tables import Table

# More shades than this cannot be told apart on a thin line.
_MOST_BANDS = 6
_STREET_FIELDS = ("site", "site_label", "start", "distance", "length")
_ROUTE_FIELDS = ("site", "site_label", "distance", "length")


class Streets:
    """How an answer's sites serve the demand. Each street goes to the nearest."""

    def __init__(self, inputs: Inputs, answer: Answer, roads: Roads, is_partial: bool) -> None:
        sites = answer.sites
        self._inputs, self._roads, self._sites, self._is_partial = inputs, roads, sites, is_partial
        self._frame, self._question = Frame(inputs.core_crs), answer.question
        self._map = StreetMap(inputs.demand, roads, crs=inputs.core_crs, weights=inputs.weights)
        check_stop()
        farthest = answer.outcome.distance
        if farthest == math.inf:  # the bands then end at the farthest demand that can be reached
            uncut = self._map.service(sites)
            farthest = max(
                (one.end_cost for one in uncut.streets + uncut.connectors if one.site >= 0), default=0.0
            )
        self._limits = band_limits(answer, farthest, is_partial)
        self._service = self._map.service(sites, self._limits)

    def zones(self) -> list[Zone]:
        streets, connectors = (_by_site(found) for found in (self._service.streets, self._service.connectors))
        zones = []
        for site, length in enumerate(self._service.lengths.tolist()):
            check_stop()
            shapes = [wkb.loads(lines_wkb([one.xy for one in streets[site]]))] if streets[site] else []
            shapes += (
                [MultiPoint([connector.xy[-1].tolist() for connector in connectors[site]])]
                if connectors[site]
                else []
            )
            radius = max((stretch.end_cost for stretch in streets[site] + connectors[site]), default=0.0)
            geometry = shapes[0] if len(shapes) == 1 else GeometryCollection(shapes)
            zones.append(Zone(geometry, radius, 0.0, length, len(connectors[site])))
        return zones

    def tables(self, sites: list[Record]) -> list[Table]:
        left_out = self._map.disconnected
        rows = [] if left_out.is_empty else [(left_out.wkb, [ground_length(self._frame, left_out)])]
        return [
            self._bands(sites),
            self._route(sites),
            Table(tables.SCRAPS, "MultiLineString", ("length",), rows),
        ]

    def _bands(self, sites: list[Record]) -> Table:
        """A row for each site and band. If the demand is all points, the bands hold every street in range.

        Streets that a share leaves beyond the last band have no row.
        """
        stretches = self._service.streets
        if not stretches:
            everywhere = StreetMap(self._roads.lines, self._roads, crs=self._inputs.core_crs)
            stretches = everywhere.service(self._sites, self._limits).streets
        if self._is_partial or not self._service.streets:
            stretches = [stretch for stretch in stretches if stretch.start_cost < self._limits[-1]]
        bands = defaultdict(list)
        numbers = np.searchsorted(self._limits, [stretch.start_cost for stretch in stretches], side="right")
        for stretch, number in zip(stretches, numbers.clip(max=len(self._limits) - 1).tolist()):
            if stretch.site >= 0:
                bands[number, stretch.site].append(stretch)
        rows = []
        for (number, site), members in sorted(bands.items()):
            check_stop()
            record = {
                **_served_by(sites[site]),
                "start": self._limits[number - 1] if number else 0.0,
                "distance": self._limits[number],
                "length": self._metres(members),
            }
            rows.append((lines_wkb([one.xy for one in members]), values_of(_STREET_FIELDS, record)))
        return Table(tables.STREETS, "MultiLineString", _STREET_FIELDS, rows)

    def _metres(self, stretches: list[Stretch]) -> float:
        starts, ends = (np.vstack([one.xy[part] for one in stretches]) for part in (np.s_[:-1], np.s_[1:]))
        return float(ground_distances(self._inputs.core_crs, starts, ends).sum())

    def _route(self, sites: list[Record]) -> Table:
        """Empty with a share or backups, where the longest way to a nearest site is not the radius."""
        route, rows = self._service.route, []
        if route.length and not (self._is_partial or self._question.backups):
            stretches = self._service.streets + self._service.connectors
            worst = max(stretches, key=lambda stretch: stretch.end_cost * stretch.weight)
            site = int(np.hypot(*(self._sites - route.coords[0]).T).argmin())
            record = {"distance": worst.end_cost, "length": ground_length(self._frame, route)}
            rows.append((route.wkb, values_of(_ROUTE_FIELDS, {**_served_by(sites[site]), **record})))
        return Table(tables.ROUTE, "LineString", _ROUTE_FIELDS, rows)


def band_limits(answer: Answer, farthest: float, is_partial: bool) -> list[float]:
    """Where each band ends: at round costs, at any reach, and last at the farthest."""
    reach = answer.question.reach
    if is_partial and reach is not None and not answer.weighted:
        farthest = reach  # demand beyond it is drawn as uncovered
    if farthest == 0:
        return [farthest]
    size = answer.unit.axis(farthest)[0]
    decade = size * 10.0 ** math.floor(math.log10(farthest / size / _MOST_BANDS))
    step = next(factor * decade for factor in (1, 2, 5, 10) if farthest <= _MOST_BANDS * factor * decade)
    limits = [step * number for number in range(1, _MOST_BANDS)]
    if reach is not None and not answer.weighted:
        limits = [*(limit for limit in limits if not math.isclose(limit, reach)), reach]
    return [*sorted(limit for limit in limits if limit < farthest), farthest]


def _served_by(site: Record) -> Record:
    return {"site": site["id"], "site_label": site["label"]}


def _by_site(stretches: Sequence[Stretch]) -> dict[int, list[Stretch]]:
    found = defaultdict(list)
    for stretch in stretches:
        found[stretch.site].append(stretch)
    return found
