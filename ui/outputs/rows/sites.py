"""The rows of sites."""

from __future__ import annotations

from dataclasses import replace
from itertools import zip_longest

import numpy as np

from ....pcenter_core.internal import Floats, Zone, no_points
from ...answers.allocation import candidates_chosen
from ...answers.answer import Answer
from ...inputs.request import Inputs, SiteFeatures
from ...travel import way_of
from .. import tables
from ..shapes import MEASURES, POSITION, Record, point_table, positions, tables_by_kind
from ..tables import Table
from .standards import standard_fields, standard_records


def site_records(inputs: Inputs, answer: Answer, zones: list[Zone]) -> list[Record]:
    """In the order of their numbers, which is that of `zones`, if there are any."""
    existing = no_points() if inputs.existing is None else inputs.existing
    records = [
        _identified(position, tables.EXISTING_SITE, inputs.existing_features, index)
        for index, position in enumerate(positions(inputs, existing))
    ]
    if (result := answer.result) is not None:
        numbered = positions(inputs, result.centers, first_id=len(existing) + 1)
        records += [
            _identified(position, tables.NEW_SITE, inputs.candidate_features, index)
            for position, index in zip(numbered, candidates_chosen(inputs, result))
        ]
    # The core lists the new centers first.
    loads = [] if answer.outcome.loads is None else np.roll(answer.outcome.loads, len(existing)).tolist()
    more = standard_records(answer)
    more = more[len(records) - len(existing) :] + more[: len(records) - len(existing)]
    common = {"radius": _circle_radius(answer), "weighted": answer.outcome.radius}
    return [
        {
            **record,
            **common,
            **(own or {}),
            "own_radius": zone and zone.radius,
            "population": load,
            "area": zone and zone.area,
            "length": zone and zone.length,
            "points": zone and zone.count,
        }
        for record, zone, load, own in zip_longest(records, zones, loads, more)
    ]


def site_fields(answer: Answer, kinds: list[str]) -> tuple[str, ...]:
    """Those that a site's point, circle and zone share."""
    weighted = ["weighted"] if answer.weighted else []
    served = [*(["population"] if answer.has_population else []), *(MEASURES[kind] for kind in kinds)]
    return "id", "label", "kind", "radius", *weighted, "own_radius", *served, *standard_fields(answer)


def site_tables(
    inputs: Inputs, answer: Answer, fields: tuple[str, ...], records: list[Record]
) -> list[Table]:
    existing, new = np.split(answer.sites, [0 if inputs.existing is None else len(inputs.existing)])
    placed = fields[:3] + POSITION + fields[3:]
    return [
        _site_table(tables.CENTERS, new, placed, records[len(existing) :], inputs.candidate_features),
        _site_table(tables.EXISTING, existing, placed, records[: len(existing)], inputs.existing_features),
    ]


def circle_tables(
    inputs: Inputs, answer: Answer, zones: list[Zone], fields: tuple[str, ...], records: list[Record]
) -> list[Table]:
    """An existing site that serves nothing gets no circle, unless it may be a backup."""
    drawn = [
        number
        for number, record in enumerate(records)
        if record["kind"] == tables.NEW_SITE
        or answer.question.backups
        or not zones
        or not zones[number].geometry.is_empty
    ]
    if not (discs := way_of(inputs.travel).circles(inputs, answer.sites[drawn], _circle_radius(answer))):
        return []
    return tables_by_kind(tables.CIRCLES, ["MultiPolygon"], fields, discs, [records[n] for n in drawn])


def placements_table(inputs: Inputs, answer: Answer) -> Table:
    """The centers of every p in one table."""
    records = [
        {**record, "p": result.p, "radius": result.distance}
        for shown, result in enumerate(answer.results)
        for record in site_records(inputs, replace(answer, shown=shown), [])[len(result.existing) :]
    ]
    figures = (name for name in site_fields(answer, [])[3:] if name != "own_radius")
    fields = ("p", "id", "label", *POSITION, *figures)
    xy = np.vstack([result.centers for result in answer.results])
    table = _site_table(tables.CENTERS, xy, fields, records, inputs.candidate_features)
    return replace(table, unit=answer.unit.stored)


def _identified(position: Record, kind: str, features: SiteFeatures, index: int | None) -> Record:
    """A site that is no feature of a layer has no name and no attributes."""
    name, row = "", [None] * len(features.attributes.columns)
    if index is not None and index < len(features.names):
        name, row = features.names[index], features.attributes.rows[index]
    return {**position, "kind": kind, "label": name or str(position["id"]), "attributes": row}


def _site_table(
    key: str, xy: Floats, fields: tuple[str, ...], records: list[Record], features: SiteFeatures
) -> Table:
    table = point_table(key, xy, fields, records)
    return table.carrying(features.attributes.columns, [record["attributes"] for record in records])


def _circle_radius(answer: Answer) -> float:
    """The reach if one was given, else the farthest distance. With weights a reach is no one distance."""
    reach = answer.question.reach
    return answer.outcome.distance if reach is None or answer.weighted else reach
