"""The report's chart, as SVG."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from ..answers.answer import Answer
from ..inputs.request import FEWEST, TRADEOFF
from ..outputs import styles, tables
from ..outputs.tables import Drawing
from ..translation import tr
from ..units import UNITS, display_unit, format_number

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
    """With `steps`, each value holds until the next; otherwise x counts something."""

    title: str
    x_label: str
    y_label: str
    lines: Sequence[Line]
    steps: bool = False
    whole_y: bool = False


def chart_of(answer: Answer, drawing: Drawing) -> Chart:
    unit = tr("map units") if answer.planar else display_unit(answer.outcome.radius, answer.question.unit)
    scale = UNITS.get(unit, 1.0)
    if answer.result is None:
        sites = drawing.tables[tables.EXISTING].records() if tables.EXISTING in drawing.tables else []
        reaches = sorted((site.get("own_radius") or 0.0 for site in sites), reverse=True)
        points = [(rank, reach / scale) for rank, reach in enumerate(reaches, start=1)]
        lines = [Line(tr("Distance to the farthest point served"), styles.EXISTING, points)]
        return Chart(tr("How far each site must reach"), tr("Sites, from the most stretched"), unit, lines)
    y_label = tr("{} weighted").format(unit) if answer.weighted else unit
    if answer.question.kind == TRADEOFF:
        rows = [(result.p, result.radius / scale, result.lower_bound / scale) for result in answer.results]
        return Chart(tr("What one more center buys"), tr("Centers"), y_label, _pair(rows, tr("Radius")))
    result = answer.result
    if answer.question.kind == FEWEST:
        counts = answer.history or [(result.seconds, result.p, result.p_lower_bound or 0)]
        lines = _pair(counts, tr("Centers that cover"))
        return Chart(
            tr("How the bounds closed"), tr("Seconds"), tr("Centers"), lines, steps=True, whole_y=True
        )
    moments = answer.history or [(result.seconds, result.radius, result.lower_bound)]
    scaled = [(at, upper / scale, lower / scale) for at, upper, lower in moments]
    return Chart(tr("How the bounds closed"), tr("Seconds"), y_label, _pair(scaled, tr("Radius")), steps=True)


def to_svg(chart: Chart) -> str:
    xs = [x for line in chart.lines for x, _ in line.points] or [0.0]
    ys = [y for line in chart.lines for _, y in line.points if math.isfinite(y)] or [0.0]
    x_ticks = _ticks(0 if chart.steps else min(xs), max(xs), whole=not chart.steps)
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


def _pair(rows: Sequence[tuple[float, float, float]], upper: str) -> list[Line]:
    return [
        Line(upper, styles.NEW, [(x, y) for x, y, _ in rows]),
        Line(tr("Lower bound"), styles.BOUND, [(x, y) for x, _, y in rows]),
    ]


def _ticks(low: float, high: float, whole: bool) -> list[float]:
    """About six round numbers that span the range."""
    rough = (high - low) / 6 or 1.0
    decade = 10 ** math.floor(math.log10(rough))
    step = max(next(factor * decade for factor in (1, 2, 5, 10, 20) if factor * decade >= rough), whole)
    first = math.floor(low / step)
    return [step * number for number in range(first, max(math.ceil(high / step), first + 1) + 1)]


def _text(x: float, y: float, words: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(words)}</text>'
