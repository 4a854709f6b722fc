"""From an answer to what the result panel and the map show."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...pcenter_core import Result
from ..answers.answer import Answer, Figures
from ..answers.solver import bounds_of
from ..inputs.request import FEWEST, TRADEOFF
from ..outputs import summary
from ..outputs.colors import BOUND, EXISTING, NEW
from ..translation import tr
from ..units import format_number
from .canvas.overlay import Scene
from .panels.results.chart import Bounds, Series
from .panels.results.result import ResultView

_SHARE_STEPS = 150
# Few enough are left out to call it a remote place, and enough to be rid of one.
OFFERED_PERCENT = 95.0


class Display(NamedTuple):
    """What work in progress shows, in the dock and on the map, in place of the latest result."""

    view: ResultView
    scene: Scene


def answer_view(answer: Answer) -> ResultView:
    view = ResultView(
        summary.headline(answer),
        summary.claims(answer),
        answer.all_notes,
        shares=_shares(answer),
        figures=_figure_rows(answer),
        tip=summary.measuring(answer),
        offer=_offer(answer),
        assumptions=answer.travel.assumptions,
    )
    if answer.question.kind != TRADEOFF:
        return replace(view, series=_history(answer))
    curve = [Bounds(result.p, *bounds_of(answer.question, result)) for result in answer.results]
    series = (_share_series if answer.question.seeks_share else distance_series)(
        answer, curve, lambda p: summary.count_centers(int(p)), marked_x=curve[answer.shown].x
    )
    rows = [
        (str(result.p), *_ends(answer, result), summary.format_gap(result.gap)) for result in answer.results
    ]
    return replace(
        view, series=series, rows=rows, chosen_row=answer.shown, rows_are_shares=answer.question.seeks_share
    )


def _ends(answer: Answer, result: Result) -> tuple[str, str]:
    if answer.question.seeks_share:
        return summary.format_share(result.covered_share or 0.0), summary.format_most(result)
    return summary.format_radius(answer, result.radius), summary.format_bound(answer, result.lower_bound)


def _offer(answer: Answer) -> str:
    if not answer.invites_share:
        return ""
    return tr("Leave out remote places: solve for {}%").format(format_number(OFFERED_PERCENT))


def _share_series(
    answer: Answer, bounds: list[Bounds], format_x: Callable[[float], str], marked_x: float | None = None
) -> Series:
    return Series(
        bounds,
        tr("Upper bound"),
        tr("Within {}").format(summary.format_reach(answer)),
        format_x,
        "{:.0%}".format,
        least_step=0.01,
        marked_x=marked_x,
        upper_color=BOUND,
        lower_color=NEW,
    )


def distance_series(
    answer: Answer, bounds: list[Bounds], format_x: Callable[[float], str], marked_x: float | None = None
) -> Series:
    unit, format_y = _axis(answer, bounds[-1].upper)
    return Series(bounds, tr("Radius"), tr("Lower bound"), format_x, format_y, unit, marked_x=marked_x)


def _axis(answer: Answer, largest: float) -> tuple[float, Callable[[float], str]]:
    unit, name = answer.unit.axis(largest)
    return unit, lambda value: f"{format_number(value / unit)} {name}".strip()


def _shares(answer: Answer) -> Series | None:
    """The share that is within each distance, beside today's."""
    figures, today = answer.figures, answer.figures_today
    if figures is None:
        return None
    distances = np.concatenate([shown.percentiles for shown in (figures, today) if shown is not None])
    farthest = float(distances[np.isfinite(distances)].max(initial=0))
    if farthest == 0:
        return None
    unit, format_x = _axis(answer, farthest)
    step = 2 * unit * 10 ** math.floor(math.log10(farthest / unit / 5))
    xs = np.linspace(0, math.ceil(farthest / step) * step, _SHARE_STEPS)

    def within(shown: Figures | None) -> list[float]:
        if shown is None:
            return [0.0] * len(xs)
        return list(np.searchsorted(shown.percentiles[1:], xs, side="right").tolist())

    name = tr("Share of the {}").format(summary.share_noun(answer))
    return Series(
        [Bounds(*point) for point in zip(xs.tolist(), within(figures), within(today))],
        tr("{} (sampled)").format(name) if figures.is_sampled else name,
        "" if today is None else tr("Today"),
        format_x,
        "{:.0f}%".format,
        lower_color=EXISTING,
        y_range=(0, 100),
    )


def _figure_rows(answer: Answer) -> list[list[str]]:
    if not (told := summary.figure_rows(answer)):
        return []
    _, planned, today = zip(*told)
    titles = tr("Mean"), tr("Median"), tr("90% within")
    rows = [["", *titles], [tr("This plan") if any(today) else "", *planned]]
    return [*rows, [tr("Today"), *today]] if any(today) else rows


def _history(answer: Answer) -> Series | None:
    bounds = [Bounds(*moment) for moment in answer.history]
    if not bounds:
        return None
    if answer.question.kind == FEWEST:
        return Series(bounds, tr("Enough"), tr("Needed"), _seconds, "{:.0f}".format, least_step=1)
    return (_share_series if answer.question.seeks_share else distance_series)(answer, bounds, _seconds)


def _seconds(value: float) -> str:
    return tr("{} s").format(format_number(round(value, 2), 2))
