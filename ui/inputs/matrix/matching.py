"""From a table's cells to a row of costs for each site, naming whatever does not match."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....pcenter_core import PCenterError
from ....pcenter_core.internal import Floats, check_stop
from ...translation import tr
from ..formats import quoted_names
from .cells import Cells
from .features import FeatureIds
from .ids import Ids, Match


def matched(
    name: str, cells: Cells, features: FeatureIds, site_side: int | None
) -> tuple[Floats, int, list[str]]:
    """The costs, with a row for each site and a column for each demand feature; the `site_side`; and notes.

    `site_side` is 0 if the first of a cell's ids is the site's, and else 1. Without it, the ids decide.
    """
    sites, demand = Ids(features.sites), Ids([text for text in features.demand if text])
    readings = {
        side: (sites.match(cells.ids[side]), demand.match(cells.ids[1 - side]))
        for side in ((0, 1) if site_side is None else (site_side,))
    }
    unlisted = {side: sum(len(match.unlisted) for match in pair) for side, pair in readings.items()}
    side = min(unlisted, key=unlisted.__getitem__)
    of_sites, of_demand = readings[side]
    _require_match(name, of_sites, tr("sites"))
    _require_match(name, of_demand, tr("demand"))
    if lacking := sorted(set(features.existing) & set(of_sites.unlisted)):
        raise PCenterError(
            tr(
                "'{name}' has no costs for these existing sites: {ids}. They need costs as the candidates "
                "do. Add them to the table, or leave those sites out."
            ).format(name=name, ids=_listed(lacking))
        )
    rows, columns = of_sites.places[cells.places[side]], of_demand.places[cells.places[1 - side]]
    # The last row and column take the cells of unknown ids, whose place is -1.
    costs = np.full((len(sites.texts) + 1, len(demand.texts) + 1), np.inf)
    costs[rows, columns] = cells.costs
    check_stop()
    differing = np.flatnonzero((costs[rows, columns] != cells.costs) & (rows >= 0) & (columns >= 0))
    if len(differing):
        row, column = rows[differing[0]], columns[differing[0]]
        pair = sites.texts[row], demand.texts[column]
        raise PCenterError(
            _conflict(name, pair, cells.costs[differing[0]], costs[row, column], len(differing))
        )
    # Tools leave out a place's pair with itself, or write no cost for it.
    unpriced = 0
    for site, place in features.at_one_place:
        at = sites.places[features.sites[site]], demand.places[features.demand[place]]
        if costs[at] == np.inf:
            costs[at], unpriced = 0, unpriced + 1
    notes = [*cells.notes, *_notes(name, of_sites, of_demand, costs[:-1, :-1], demand.texts)]
    if unpriced:
        note = tr("Pairs at one place that have no cost in '{}', and so cost 0: {:,}.")
        notes.append(note.format(name, unpriced))
    if len(unlisted) > 1 and unlisted[0] == unlisted[1]:
        notes.append(
            tr(
                "The ids in '{}' fit either way round, so the first of each pair is taken as the site. If it "
                "is the demand, choose the demand column."
            ).format(name)
        )
    costs[:, -1] = np.inf
    wanted = (
        [sites.places[text] for text in features.sites],
        [demand.places.get(t, -1) for t in features.demand],
    )
    return costs[np.ix_(*wanted)], side, notes


def _require_match(name: str, match: Match, role: str) -> None:
    """Ids that are left over on one side are a subset or a cut-off. On both sides they are a mistake."""
    if match.unclear:
        raise PCenterError(
            tr(
                "The id '{id}' in '{name}' could be any of {ids} in the {role}. Add the table again with its "
                "ids as text, or give the features ids that differ as numbers too."
            ).format(id=match.unclear[0], name=name, ids=quoted_names(match.unclear[1:]), role=role)
        )
    if not (match.unlisted and match.unknown):
        return
    fault = tr(
        "The ids of the {role} do not match '{name}'. Only among the features: {unlisted}. Only in the "
        "table: {unknown}."
    ).format(role=role, name=name, unlisted=_listed(match.unlisted), unknown=_listed(match.unknown))
    advice = tr("Check the id fields and the table's columns, correct the ids, or filter them out.")
    if any("\ufffd" in text for text in (*match.unknown, *match.unlisted)):
        advice = tr(
            "Some letters could not be read. Add the file again with its encoding, or save it as UTF-8."
        )
    elif "0" in match.unknown:
        advice += " " + tr(
            "A table that counts features from 0, as the Valhalla plugin's does, needs ids that do too."
        )
    raise PCenterError(f"{fault} {advice}")


def _conflict(name: str, pair: tuple[str, str], one: float, other: float, count: int) -> str:
    first, second = (tr("no way") if cost == np.inf else f"{cost:.15g}" for cost in (one, other))
    return tr(
        "'{name}' gives site '{site}' and demand '{demand}' two costs: {first} and {second}. Rows that "
        "conflict with another: {count:,}. Keep one cost for each pair, or filter the table to one mode."
    ).format(name=name, site=pair[0], demand=pair[1], first=first, second=second, count=count)


def _notes(name: str, sites: Match, demand: Match, costs: Floats, demand_ids: list[str]) -> Iterator[str]:
    has_way = np.isfinite(costs)
    cut_off = [demand_ids[column] for column in np.flatnonzero(~has_way.any(axis=0))]
    for sentence, ids in (
        (tr("Demand to which '{name}' has no way from any site: {ids}."), cut_off),
        (tr("Candidates that are not in '{name}', and so reach no other place: {ids}."), sites.unlisted),
        (tr("Ids in '{name}' that match no site, and are left out: {ids}."), sites.unknown),
        (tr("Ids in '{name}' that match no demand, and are left out: {ids}."), demand.unknown),
    ):
        if ids:
            yield sentence.format(name=name, ids=_listed(ids))
    if not has_way.all():
        yield tr(
            "Pairs that are missing or empty in '{name}', and so have no way: {count:,} of {all:,}."
        ).format(name=name, count=has_way.size - int(has_way.sum()), all=has_way.size)


def _listed(ids: list[str]) -> str:
    names = quoted_names(ids)
    return (
        tr("{names} ({count:,} in all)").format(names=names, count=len(ids)) if names.endswith("…") else names
    )
