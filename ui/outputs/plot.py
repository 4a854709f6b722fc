"""A line chart, and its drawing as SVG. The report embeds that, and the dock paints it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple

# A letter's width as a fraction of the font's size.
_LETTER = 0.6
_MOST_DOTS = 25
# The first bounds of a run are far apart. Its chart shows only this fraction beyond the last two.
_ZOOM = 0.4


class Line(NamedTuple):
    label: str
    color: str
    points: Sequence[tuple[float, float]]


class Scale(NamedTuple):
    """An axis. Its ticks are round multiples of `unit`, and no closer than one unit if it `is_whole`."""

    format: Callable[[float], str]
    unit: float = 1.0
    is_whole: bool = False

    def ticks(self, low: float, high: float, count: float) -> list[float]:
        """About `count` steps that span the range."""
        rough = ((high - low) or abs(high) or self.unit) / self.unit / count
        decade = 10.0 ** math.floor(math.log10(rough))
        rounded = next(factor * decade for factor in (1, 2, 5, 10, 20) if factor * decade >= rough)
        step = self.unit * max(rounded, self.is_whole)
        first = math.floor(low / step)
        return [step * number for number in range(first, max(math.ceil(high / step), first + 1) + 1)]


class Chart(NamedTuple):
    """The area between two lines is shaded. If it `is_history`, each value holds until the next."""

    lines: Sequence[Line]
    x: Scale
    y: Scale
    is_history: bool = False
    marked_x: float | None = None


class Plot:
    """A chart at a size. All sizes are in pixels."""

    def __init__(self, chart: Chart, width: int, height: int, font_size: int) -> None:
        self._chart, self._size, self._font = chart, (width, height), font_size
        self._lines = [[point for point in line.points if math.isfinite(point[1])] for line in chart.lines]
        xs, ys = zip(*([point for line in self._lines for point in line] or [(0.0, 0.0)]))
        low, high = min(ys), max(ys)
        if chart.is_history and all(self._lines):
            ends = [line[-1][1] for line in self._lines]
            low, high = max(low, min(ends) * (1 - _ZOOM)), min(high, max(ends) * (1 + _ZOOM))
        self._xs = chart.x.ticks(min(xs), max(xs), max(width / font_size / 8, 1))
        self._ys = chart.y.ticks(low, high, max(height / font_size / 3, 1))
        self._left = max(self._width_of(chart.y.format(y)) for y in self._ys) + font_size
        self._right = width - self._width_of(chart.x.format(self._xs[-1])) / 2 - 2
        self._top, self._bottom = 2 * font_size, height - 1.6 * font_size

    def across(self, x: float) -> float:
        fraction = (x - self._xs[0]) / (self._xs[-1] - self._xs[0])
        return round(self._left + fraction * (self._right - self._left), 1)

    def svg(self, ink: str = "#5c6b77", family: str = "sans-serif") -> str:
        chart, font, left, top, bottom = self._chart, self._font, self._left, self._top, self._bottom
        marks = []
        for y in self._ys:
            marks.append(_path(f"M{left} {self._up(y)}H{self._right}", ink, 1, 0.2))
            marks.append(_text(left - font / 2, self._up(y) + font / 3, chart.y.format(y), "end"))
        marks += [_text(self.across(x), bottom + 1.3 * font, chart.x.format(x), "middle") for x in self._xs]
        if chart.marked_x is not None:
            marks.append(_path(f"M{self.across(chart.marked_x)} {top}V{bottom}", ink, 10, 0.25))
        drawn = [self._vertices(points) for points in self._lines]
        if len(drawn) == 2 and all(drawn):
            band = _through(drawn[0] + drawn[1][::-1])
            marks.append(f'<path d="{band}Z" fill="{chart.lines[0].color}" fill-opacity="0.15"/>')
        for line, places in reversed([*zip(chart.lines, drawn)]):
            marks.append(_path(_through(places), line.color))
            dots = places[-1:] if chart.is_history or len(places) > _MOST_DOTS else places
            marks += [f'<circle cx="{x}" cy="{y}" r="{font / 4}" fill="{line.color}"/>' for x, y in dots]
        for line in chart.lines:
            marks.append(_path(f"M{left} {0.7 * font}h{font}", line.color))
            marks.append(_text(left + 1.4 * font, font, line.label, "start"))
            left += self._width_of(line.label) + 2 * font
        style = f'fill="{ink}" font-size="{font}" font-family="{escape(family)}"'
        named = f'role="img" aria-label="{escape(chart.lines[0].label)}"'
        return '<svg viewBox="0 0 {} {}" {} {}>{}</svg>'.format(*self._size, named, style, "".join(marks))

    def _up(self, y: float) -> float:
        fraction = min(max((y - self._ys[0]) / (self._ys[-1] - self._ys[0]), 0), 1)
        return round(self._bottom - fraction * (self._bottom - self._top), 1)

    def _vertices(self, points: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
        places = [(self.across(x), self._up(y)) for x, y in points]
        if not self._chart.is_history:
            return places
        return places[:1] + [at for (_, old), (x, y) in zip(places, places[1:]) for at in ((x, old), (x, y))]

    def _width_of(self, text: str) -> float:
        return round(_LETTER * self._font * len(text))


def _through(places: Sequence[tuple[float, float]]) -> str:
    return "".join(f"{'L' if number else 'M'}{x} {y}" for number, (x, y) in enumerate(places))


def _path(course: str, color: str, width: float = 2, opacity: float = 1) -> str:
    stroke = f'stroke="{color}" stroke-width="{width}" stroke-opacity="{opacity}"'
    return f'<path d="{course}" fill="none" {stroke}/>'


def _text(x: float, y: float, words: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(words)}</text>'
