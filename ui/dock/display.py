"""From an answer to what the result panel and the map show."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..answers.answer import Answer, Figures
from ..goals import goal_of
from ..goals.least_radius import LeastRadius
from ..goals.sentences import count_centers
from ..goals.tradeoff import Curve
from ..outputs import summary
from ..outputs.colors import BOUND, EXISTING, NEW
from ..translation import tr
from ..travel import way_of
from ..units import format_gap, format_number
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
    offer = tr("Leave out remote places: solve for {}%").format(format_number(OFFERED_PERCENT))
    view = ResultView(
        summary.headline(answer),
        summary.claims(answer),
        answer.all_notes,
        shares=_shares(answer),
        figures=_figure_rows(answer),
        tip=way_of(answer.travel).measuring(answer),
        offer=offer if summary.invites_share(answer) else "",
        assumptions=answer.travel.assumptions,
    )
    if not isinstance(goal := goal_of(answer.question), Curve):
        history = [Bounds(*moment) for moment in answer.history]
        return replace(view, series=bracket_series(answer, history, _seconds) if history else None)
    results = answer.results
    curve = [Bounds(result.p, *goal.bracket(result)) for result in results]
    return replace(
        view,
        series=replace(bracket_series(answer, curve, count_centers), marked_x=curve[answer.shown].x),
        columns=[(tr("Centers"), tr("The number of new centers")), *goal.columns],
        rows=[(str(one.p), *goal.bracket_texts(answer, one), format_gap(one.gap)) for one in results],
        chosen_row=answer.shown,
    )


def bracket_series(answer: Answer, bounds: list[Bounds], format_x: Callable[[float], str]) -> Series:
    goal = goal_of(answer.question)
    axis, order = goal.axis(answer, bounds[-1].upper), -1 if goal.in_core.is_maximised else 1
    names, colors = axis.names[::order], (NEW, BOUND)[::order]
    return Series(bounds, names, format_x, axis.format, axis.size, axis.least_step, colors=colors)


def _shares(answer: Answer) -> Series | None:
    """The share that is within each distance, beside today's."""
    figures, today = answer.figures, answer.figures_today
    if figures is None:
        return None
    distances = np.concatenate([shown.percentiles for shown in (figures, today) if shown is not None])
    farthest = float(distances[np.isfinite(distances)].max(initial=0))
    if farthest == 0:
        return None
    axis = LeastRadius().axis(answer, farthest)
    step = 2 * axis.size * 10 ** math.floor(math.log10(farthest / axis.size / 5))
    xs = np.linspace(0, math.ceil(farthest / step) * step, _SHARE_STEPS)

    def within(shown: Figures | None) -> list[float]:
        if shown is None:
            return [0.0] * len(xs)
        return list(np.searchsorted(shown.percentiles[1:], xs, side="right").tolist())

    name = tr("Share of the {}").format(answer.share_noun)
    name = tr("{} (sampled)").format(name) if figures.is_sampled else name
    return Series(
        [Bounds(*point) for point in zip(xs.tolist(), within(figures), within(today))],
        [name] if today is None else [name, tr("Today")],
        axis.format,
        "{:.0f}%".format,
        colors=(NEW, EXISTING),
        y_range=(0, 100),
    )


def _figure_rows(answer: Answer) -> list[list[str]]:
    if not (told := summary.figure_rows(answer)):
        return []
    _, planned, today = zip(*told)
    titles = tr("Mean"), tr("Median"), tr("90% within")
    rows = [["", *titles], [tr("This plan") if any(today) else "", *planned]]
    return [*rows, [tr("Today"), *today]] if any(today) else rows


def _seconds(value: float) -> str:
    return tr("{} s").format(format_number(round(value, 2), 2))
