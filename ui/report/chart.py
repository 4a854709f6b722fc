"""The report's charts, as SVG."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape

from ..answers.answer import Answer
from ..goals import goal_of
from ..goals.tradeoff import Curve
from ..outputs import colors
from ..outputs.grids.sites import site_records
from ..outputs.tables import Drawing
from ..translation import tr
from ..units import format_number

_WIDTH, _HEIGHT = 800, 280
_RIGHT, _TOP, _BOTTOM = 16, 34, 44
_LETTER_WIDTH = 7.5
_MOST_DOTS = 60


@dataclass(frozen=True)
class Line:
    label: str
    color: str
    points: Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Chart:
    """With `steps`, each value holds until the next. `title` is for screen readers."""

    title: str
    x_label: str
    y_label: str
    lines: Sequence[Line]
    counts_x: bool = True
    steps: bool = False
    whole_y: bool = False


def share_chart(answer: Answer) -> Chart | None:
    """How much of the population is within each distance, beside what the existing sites achieve alone."""
    if answer.figures is None:
        return None
    shown = [(tr("Existing sites"), colors.EXISTING, answer.figures)]
    if answer.result is not None:
        shown = [(tr("With the new centers"), colors.NEW, answer.figures)]
    if answer.figures_today is not None:
        shown.append((tr("Today: the existing sites alone"), colors.EXISTING, answer.figures_today))
    farthest = max(max(filter(math.isfinite, figures.percentiles), default=0.0) for _, _, figures in shown)
    scale, unit = _axis(answer, farthest)
    lines = [
        Line(
            tr("{} (sampled)").format(label) if figures.is_sampled else label,
            color,
            [(away / scale, share) for share, away in enumerate(figures.percentiles) if math.isfinite(away)],
        )
        for label, color, figures in shown
    ]
    y_label = tr("Percent of the {} within this {}").format(answer.share_noun, answer.unit.noun)
    return Chart(y_label, unit, y_label, lines, counts_x=False)


def reach_chart(answer: Answer, drawing: Drawing) -> Chart | None:
    """For an evaluation, unless Stop came before each site's farthest point was known."""
    sites = site_records(drawing)
    if answer.result is not None or all(site.get("own_radius") is None for site in sites):
        return None
    scale, unit = _axis(answer, answer.outcome.distance)
    reaches = sorted((site.get("own_radius") or 0.0 for site in sites), reverse=True)
    points = [(rank, reach / scale) for rank, reach in enumerate(reaches, start=1)]
    line = Line(answer.unit.worded(tr("{Distance} to the farthest point served")), colors.EXISTING, points)
    return Chart(line.label, tr("Sites, from the most stretched"), unit, [line])


def curve_chart(answer: Answer) -> Chart | None:
    if not isinstance(goal := goal_of(answer.question), Curve):
        return None
    rows = [(result.p, *goal.bracket(result)) for result in answer.results]
    return _bracket_chart(answer, goal.chart_title, tr("Centers"), rows)


def bounds_chart(answer: Answer) -> Chart | None:
    if not answer.history:
        return None
    chart = _bracket_chart(answer, tr("The bounds over the time of the run"), tr("Seconds"), answer.history)
    return replace(chart, counts_x=False, steps=True)


def _bracket_chart(answer: Answer, title: str, x_label: str, rows: Sequence[tuple[float, ...]]) -> Chart:
    """Each row is an x and a bracket."""
    goal = goal_of(answer.question)
    axis, columns = goal.axis(answer, answer.outcome.radius), (2, 1) if goal.in_core.is_maximised else (1, 2)
    lines = [
        Line(name, color, [(row[0], row[column] / axis.size) for row in rows])
        for name, color, column in zip(axis.full_names, (colors.NEW, colors.BOUND), columns)
    ]
    return Chart(title, x_label, axis.title, lines, whole_y=axis.least_step >= 1)


def _axis(answer: Answer, value: float) -> tuple[float, str]:
    scale, name = answer.unit.axis(value)
    return scale, name or answer.unit.stored


def to_svg(chart: Chart) -> str:
    xs = [x for line in chart.lines for x, _ in line.points] or [0.0]
    ys = [y for line in chart.lines for _, y in line.points if math.isfinite(y)] or [0.0]
    x_ticks = _ticks(min(xs) if chart.counts_x else 0, max(xs), whole=chart.counts_x)
    y_ticks = _ticks(0, max(ys), whole=chart.whole_y)
    left = 16 + _LETTER_WIDTH * max(len(format_number(y)) for y in y_ticks)
    floor, right = _HEIGHT - _BOTTOM, _WIDTH - _RIGHT

    def across(x: float) -> float:
        return round(left + (right - left) * (x - x_ticks[0]) / (x_ticks[-1] - x_ticks[0]), 1)

    def up(y: float) -> float:
        return round(floor - (floor - _TOP) * min(y / y_ticks[-1], 1), 1)

    marks = [_text(0, _TOP - 16, chart.y_label, "start")]
    marks.append(_text((left + right) / 2, _HEIGHT - 6, chart.x_label, "middle"))
    for y in y_ticks:
        marks.append(f'<path d="M{left} {up(y)}H{right}" stroke="{"#e3e7eb" if y else "#90a0ab"}"/>')
        marks.append(_text(left - 8, up(y) + 4, format_number(y), "end"))
    marks += [_text(across(x), floor + 18, format_number(x), "middle") for x in x_ticks]
    for line in reversed(chart.lines):
        places = [(across(x), up(y)) for x, y in line.points]
        path = "".join(
            f"M{x} {y}" if not number else f"H{x}V{y}" if chart.steps else f"L{x} {y}"
            for number, (x, y) in enumerate(places)
        )
        marks.append(f'<path d="{path}" fill="none" stroke="{line.color}" stroke-width="2"/>')
        dots = places[-1:] if chart.steps or len(places) > _MOST_DOTS else places
        marks += [f'<circle cx="{x}" cy="{y}" r="3.5" fill="{line.color}"/>' for x, y in dots]
    opening = f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{escape(chart.title)}">'
    return opening + "".join(marks) + "</svg>"


def _ticks(low: float, high: float, whole: bool) -> list[float]:
    """About six round numbers that span the range."""
    rough = (high - low) / 6 or 1.0
    decade = 10 ** math.floor(math.log10(rough))
    step = max(next(factor * decade for factor in (1, 2, 5, 10, 20) if factor * decade >= rough), whole)
    first = math.floor(low / step)
    return [step * number for number in range(first, max(math.ceil(high / step), first + 1) + 1)]


def _text(x: float, y: float, words: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(words)}</text>'
