"""Polygons that hold the true circles, however their CRS bends them."""

from __future__ import annotations

import math

import numpy as np
from shapely.geometry import Polygon, box
from shapely.geometry.base import BaseGeometry

from ..arrays import Bools, Floats
from .chart import LONGEST_STEP_DEGREES, Chart
from .distances import distances, travel
from .frame import Frame
from .longitudes import wrapped
from .refining import refine

# A circle of no radius still has to be a polygon, and to hold its center.
_SMALLEST_METRES = 0.01
_ROUNDING_METRES = 1e-6


def draw_circles(frame: Frame, xy: Floats, radii: Floats, xs: Floats) -> list[BaseGeometry]:
    if len(xy) == 0:
        return []
    slack = _slack(len(xy))
    if frame.geod is None:
        return _planar_circles(xy, radii, slack)
    lonlat = frame.to_lonlat(xy)
    chart = Chart(frame, frame.geod, lonlat[0], xs)
    radii = np.maximum(radii, _SMALLEST_METRES) + _ROUNDING_METRES
    return chart.draw(sheet_discs(chart, lonlat, radii, slack), radii * slack / 8)


def draw_inside_circles(frame: Frame, xy: Floats, radius: float, xs: Floats) -> list[BaseGeometry]:
    """Polygons that the true circles hold; none where those are too small to draw."""
    least = 1e-9 * np.abs(xy).max(initial=0) if frame.geod is None else 2 * _SMALLEST_METRES
    rounding = 1e-5 * least if frame.geod is None else _ROUNDING_METRES
    inner = radius / (1 + 2.5 * _slack(len(xy))) - rounding
    return draw_circles(frame, xy, np.full(len(xy), inner), xs) if inner > least else []


def _slack(count: int) -> float:
    """Many circles get fewer corners each: from about 700 down to 160."""
    return min(max(2e-7 * count, 1e-5), 2e-4)


def sheet_discs(chart: Chart, lonlat: Floats, radii: Floats, slack: float) -> list[BaseGeometry]:
    """Discs on the chart's sheet, with edges between 1 + slack / 4 and 1 + 2 * slack radii out."""
    geod = chart.geod

    def with_outline(spokes: Floats) -> Floats:
        """To center, radius and azimuth, adds the outline's longitude and latitude."""
        return np.hstack(
            [spokes, travel(geod, spokes[:, :2], spokes[:, 3], spokes[:, 2] * (1 + 1.5 * slack))]
        )

    def halve(starts: Floats, ends: Floats) -> tuple[Floats, Bools]:
        steps = np.column_stack([wrapped(ends[:, 4] - starts[:, 4]), ends[:, 5] - starts[:, 5]])
        excess = distances(geod, starts[:, :2], starts[:, 4:] + steps / 2) / starts[:, 2] - 1
        needed = (excess < slack / 4) | (excess > 2 * slack) | (np.abs(steps[:, 0]) > LONGEST_STEP_DEGREES)
        # An outline that runs through a pole never settles.
        needed &= np.radians(ends[:, 3] - starts[:, 3]) > slack / 8
        middles = np.empty_like(starts)
        middles[needed] = with_outline((starts[needed, :4] + ends[needed, :4]) / 2)
        return middles, needed

    # Near the antipode geodesics cross, and the outline would tangle.
    is_world = radii * (1 + 2 * slack) > math.pi * geod.b * (1 - geod.f)
    azimuths = np.linspace(0, 360, _corner_count(slack) + 1)
    discs = np.column_stack([lonlat, radii])[~is_world]
    spokes = np.column_stack([np.repeat(discs, len(azimuths), axis=0), np.tile(azimuths, len(discs))])
    outlines = iter(refine(list(with_outline(spokes).reshape(len(discs), len(azimuths), 6)), halve))
    return [box(-180, -90, 180, 90) if whole else chart.enclose(next(outlines)[:, 4:]) for whole in is_world]


def _planar_circles(xy: Floats, radii: Floats, slack: float) -> list[BaseGeometry]:
    angles = np.linspace(0, 2 * math.pi, _corner_count(slack), endpoint=False)
    corners = np.column_stack([np.cos(angles), np.sin(angles)]) * (1 + 1.25 * slack)
    rounding = 1e-15 * (np.abs(xy).max() or radii.max() or 1.0)
    return [Polygon(at + corners * (max(radius, 1e5 * rounding) + rounding)) for at, radius in zip(xy, radii)]


def _corner_count(slack: float) -> int:
    return math.ceil(math.pi / math.acos(1 / (1 + slack)))
