"""Each site's load against its capacity, or what its closure costs, as rows of text with headings first."""

from __future__ import annotations

from ...answers.answer import Answer
from ...translation import tr
from ...units import UP, format_gap, format_number, format_percent, format_share
from ..tables import Drawing
from .sites import site_records


def load_grid(answer: Answer, drawing: Drawing) -> list[list[str]]:
    """The fullest site first."""
    if not answer.has_capacity:
        return []
    rows = [[tr("Site"), tr("Load"), tr("Capacity"), tr("Used")]]
    for site in sorted(site_records(drawing), key=lambda site: -(site["used"] or 0)):
        capacity = tr("no limit") if site["capacity"] is None else format_number(site["capacity"])
        used = "" if site["used"] is None else format_percent(site["used"] / 100, 3, UP)
        rows.append([site["label"], format_number(site["load"]), capacity, used])
    return rows


def closure_grid(answer: Answer, drawing: Drawing) -> list[list[str]]:
    """The site that would be missed most first."""
    evaluation = answer.evaluation
    if evaluation is None or not evaluation.closures:
        return []
    today = evaluation.share_all_open
    rows = [
        [tr("Closed site"), tr("Radius then"), *([] if today is None else [tr("Within reach"), tr("Lost")])]
    ]
    pairs = zip(site_records(drawing), evaluation.closures)
    for site, closure in sorted(pairs, key=lambda pair: (pair[1].covered_share or 0, -pair[1].radius)):
        rows.append([site["label"], answer.format_radius(closure.radius)])
        if today is not None:
            left = closure.covered_share or 0.0
            rows[-1] += [format_share(left), format_gap(today - left)]
    return rows
