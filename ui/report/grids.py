"""The words and figures in the report's tables, as plain text."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import QLocale

from ..answers.answer import Answer
from ..geometry import is_geographic, qgis_crs
from ..inputs.request import COVER, EVALUATE, FEWEST, TRADEOFF, source_labels
from ..outputs import summary, tables
from ..outputs.tables import Drawing
from ..translation import tr
from ..units import format_area, format_distance, format_number, format_percent

# The first row holds the headings.
Grid = list[list[str]]


def question_text(answer: Answer) -> str:
    question = answer.question
    return {
        COVER: tr("Where should {centers} stand, so that the farthest demand is as near as can be?"),
        FEWEST: tr("How many centers bring all demand within {reach}?"),
        TRADEOFF: tr("How does the farthest distance fall from {low} to {high} centers?"),
        EVALUATE: tr("How well do the existing sites serve the demand?"),
    }[question.kind].format(
        centers=summary.count_centers(question.p),
        reach=summary.format_reach(answer),
        low=question.p_min,
        high=question.p_max,
    )


def input_rows(answer: Answer) -> list[tuple[str, str]]:
    rows = [
        (label, answer.sources[role]) for role, label in source_labels().items() if role in answer.sources
    ]
    question = answer.question
    if question.kind in (FEWEST, EVALUATE) and question.reach is not None:
        rows.append((tr("Reach"), summary.format_reach(answer)))
    if question.kind in (COVER, TRADEOFF):
        rows.append((tr("Acceptable error"), format_percent(question.gap, 4)))
    if question.kind != EVALUATE:
        rows.append((tr("Time limit"), tr("{} s").format(format_number(question.time_limit))))
        rows.append((tr("Seed"), str(question.seed)))
    return rows


def site_grid(answer: Answer, drawing: Drawing) -> Grid:
    found = [drawing.tables[key] for key in (tables.CENTERS, tables.EXISTING) if key in drawing.tables]
    sites = [site for table in found for site in table.records()]
    planar, unit = answer.planar, answer.question.unit
    columns: dict[str, tuple[str, Callable[[Any], str]]] = {"id": (tr("Site"), str)}
    if len(found) > 1:
        columns["kind"] = (tr("Kind"), lambda kind: tr("New") if kind == tables.NEW_SITE else tr("Existing"))
    if not planar:
        columns["latitude"] = (tr("Latitude"), lambda value: _fixed(value, 6))
        columns["longitude"] = (tr("Longitude"), lambda value: _fixed(value, 6))
    if not is_geographic(qgis_crs(answer.crs)):
        for axis in "xy":
            columns[axis] = (axis.upper(), lambda value: _fixed(value, 6 if planar else 2))
    columns["own_radius"] = (tr("Farthest served"), lambda value: summary.format_plain(answer, value))
    columns["area"] = (tr("Area served"), lambda value: format_area(value, planar, unit))
    columns["length"] = (tr("Length served"), lambda value: format_distance(value, planar, unit))
    columns["points"] = (tr("Points served"), str)
    shown = {
        name: column for name, column in columns.items() if any(site.get(name) is not None for site in sites)
    }
    rows = [
        ["" if site.get(name) is None else show(site[name]) for name, (_, show) in shown.items()]
        for site in sites
    ]
    return [[heading for heading, _ in shown.values()], *rows]


def curve_grid(answer: Answer) -> Grid:
    rows = [[tr("Centers"), tr("Radius"), tr("Gain"), tr("Nobody can beat"), tr("Proven within")]]
    for before, result in zip((None, *answer.results), answer.results):
        gain = "" if before is None else summary.format_bound(answer, max(before.radius - result.radius, 0))
        radius, bound = (
            summary.format_radius(answer, result.radius),
            summary.format_bound(answer, result.lower_bound),
        )
        rows.append([str(result.p), radius, gain, bound, summary.format_gap(result.gap)])
    return rows


def _fixed(value: float, decimals: int) -> str:
    return f"{value:.{decimals}f}".replace(".", QLocale().decimalPoint())
