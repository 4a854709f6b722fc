"""From an answer to what the result panel and the map show."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..answers.answer import Answer
from ..inputs.request import FEWEST, TRADEOFF
from ..outputs import summary
from ..translation import tr
from ..units import UNITS, display_unit, format_number
from .canvas.overlay import Scene
from .panels.chart import Bounds, Series
from .panels.result import ResultView


class Display(NamedTuple):
    """What work in progress shows, in the dock and on the map, in place of the latest result."""

    view: ResultView
    scene: Scene


def answer_view(answer: Answer) -> ResultView:
    headline, details = summary.headline(answer), summary.details(answer)
    if answer.question.kind != TRADEOFF:
        return ResultView(headline, details, answer.notes, _history(answer))
    curve = [Bounds(result.p, result.radius, result.lower_bound) for result in answer.results]
    series = distance_series(answer, curve, "p = {:.0f}".format, marked_x=curve[answer.shown].x)
    rows = [
        (
            str(result.p),
            summary.format_radius(answer, result.radius),
            summary.format_bound(answer, result.lower_bound),
            summary.format_gap(result.gap),
        )
        for result in answer.results
    ]
    return ResultView(headline, details, answer.notes, series, rows, answer.shown)


def distance_series(
    answer: Answer, bounds: list[Bounds], format_x: Callable[[float], str], marked_x: float | None = None
) -> Series:
    name = display_unit(bounds[-1].upper, answer.question.unit)
    unit = 1.0 if answer.planar else UNITS[name]

    def format_y(value: float) -> str:
        return format_number(value / unit) + ("" if answer.planar else f" {name}")

    return Series(bounds, tr("Radius"), tr("Lower bound"), format_x, format_y, unit, marked_x=marked_x)


def _history(answer: Answer) -> Series | None:
    bounds = [Bounds(*moment) for moment in answer.history]
    if not bounds:
        return None
    if answer.question.kind == FEWEST:
        return Series(bounds, tr("Enough"), tr("Needed"), _seconds, "{:.0f}".format, least_step=1)
    return distance_series(answer, bounds, _seconds)


def _seconds(value: float) -> str:
    return tr("{} s").format(format_number(round(value, 2), 2))
