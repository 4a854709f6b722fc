"""Demand and areas as places on the streets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry

from ....arrays import Floats, Ints, lengths, no_points, pair_keys
from ....errors import PCenterError, feature_name
from ....geodesy.longitudes import Longitudes
from ....geometry.shapes import LINES, contains, coordinate_lists, parts
from ....model.problem import Problem
from ....stopping import check_stop
from ....translation import tr
from . import overlay
from .network import Network, between
from .segments import LineSegments

# A line runs along a street within so many times the resolution: 1 cm, which allows for rounding.
_ALONG_RESOLUTIONS = 1000


class Stretches(NamedTuple):
    """Rows of two marks on one street, the lower first, with the index of the geometry that each is of."""

    marks: Floats
    owners: Ints

    def joined(self) -> Stretches:
        """With the stretches of one geometry that follow on as one, so that they cut the street less."""
        order = np.lexsort((self.marks[:, 0], self.owners))
        (lows, highs), owners = self.marks[order].T, self.owners[order]
        breaks = np.flatnonzero((owners[1:] != owners[:-1]) | (lows[1:] != highs[:-1]))
        firsts, lasts = np.r_[0, breaks + 1][: len(order)], np.r_[breaks, -1][: len(order)]
        return Stretches(np.column_stack([lows[firsts], highs[lasts]]), owners[firsts])


@dataclass(frozen=True, eq=False)
class RoadDemand:
    """The demanded `stretches`, and the points at `xy` with their geometries, the marks that they
    are `snapped` to, and the metres of their `connectors`."""

    stretches: Stretches
    xy: Floats
    owners: Ints
    snapped: Floats
    connectors: Floats


# A dragged center asks about the same geometries again and again.
_LAST_DEMAND: WeakKeyDictionary[Network, tuple[list[BaseGeometry | None], RoadDemand]] = WeakKeyDictionary()


def demand_on(network: Network, problem: Problem) -> RoadDemand:
    wanted = [shape if counts else None for shape, counts in zip(problem.geometries, problem.is_demand)]
    last = _LAST_DEMAND.get(network)
    if last is None or len(last[0]) != len(wanted) or any(a is not b for a, b in zip(last[0], wanted)):
        last = _LAST_DEMAND[network] = wanted, _demand_on(network, wanted, problem)
    return last[1]


def _demand_on(network: Network, geometries: Sequence[BaseGeometry | None], problem: Problem) -> RoadDemand:
    areas, area_owners, lines, line_owners, points, point_owners = [], [], [], [], [no_points()], []
    for owner, geometry in enumerate(geometries):
        check_stop()
        for part in (
            () if geometry is None else [geometry] if isinstance(geometry, LINES) else parts(geometry)
        ):
            if isinstance(part, Polygon):
                areas.append(part)
                area_owners.append(owner)
            elif isinstance(part, LINES):
                lines.append(part)
                line_owners.append(owner)
            else:
                points += coordinate_lists(part)
                point_owners += [owner] * len(points[-1])
    inner = inside(network, areas, problem.longitudes)
    # Nobody lives along a tunnel or a ferry's route, so an area does not demand it.
    is_street = ~network.is_through[network.streets_at(inner.marks[:, 0])]
    inner = Stretches(inner.marks[is_street], inner.owners[is_street])
    along = _along(network, LineSegments.of(lines, line_owners), problem.longitudes)
    owners = np.r_[np.array(area_owners, dtype=int)[inner.owners], along.owners]
    xy = np.vstack(points)
    stretches = Stretches(np.vstack([inner.marks, along.marks]), owners).joined()
    return RoadDemand(
        stretches, xy, np.array(point_owners, dtype=int), *network.snap_demand(xy, problem.frame)
    )


def inside(network: Network, areas: Sequence[Polygon], longitudes: Longitudes) -> Stretches:
    """The stretches inside each polygon or along its outline. They may overlap."""
    if not areas:
        return Stretches(no_points(), np.empty(0, dtype=int))
    roads = network.shapes
    outlines, _ = _over(
        roads, LineSegments.of([area.boundary for area in areas], range(len(areas))), longitudes
    )
    slack = overlay.in_crs_units(roads, network.lengths, _ALONG_RESOLUTIONS * network.resolution)
    pairs = overlay.close_pairs(roads, outlines, float(slack.max()))
    shared = overlay.overlaps(roads, outlines, pairs, slack)
    marks, owners = [_marks_of(shared, network.marks)], [outlines.owners[shared.others]]

    crossed, fractions = overlay.crossings(roads, outlines, pairs)
    cuts = between(network.marks[pairs[0][crossed]], fractions)
    cuts = np.unique(np.r_[network.street_marks.ravel(), cuts, marks[0].ravel()])
    pieces = np.column_stack([cuts[:-1], cuts[1:]])
    pieces = pieces[cuts[1:] <= network.street_marks[network.streets_at(cuts[:-1]), 1]]
    middles = network.xy_at(pieces.mean(axis=1))
    order = np.argsort(middles[:, 0])
    pieces, middles, xs = pieces[order], middles[order], middles[order, 0]
    for owner, area in enumerate(areas):
        check_stop()
        west, south, east, north = area.bounds
        for shift in longitudes.shifts((west, east), (xs[0], xs[-1])):
            near = np.arange(*np.searchsorted(xs, [west + shift, east + shift]))
            near = near[(south < middles[near, 1]) & (middles[near, 1] < north)]
            marks.append(pieces[near[contains(area, middles[near] - [shift, 0])]])
            owners.append(np.full(len(marks[-1]), owner))
    return Stretches(np.vstack(marks), np.concatenate(owners)).joined()


def _along(network: Network, lines: LineSegments, longitudes: Longitudes) -> Stretches:
    """The stretches that the lines run along."""
    if len(lines.starts) == 0:
        return Stretches(no_points(), np.empty(0, dtype=int))
    roads = network.drawn
    lines = LineSegments(lines.starts, longitudes.near(lines.ends, lines.starts[:, 0]), lines.owners)
    twins = _twins(roads, lines)
    marks, owners = np.sort(network.drawn_marks[twins[twins >= 0]], axis=1), lines.owners[twins >= 0]
    if (twins < 0).any():
        others = lines.take(np.flatnonzero(twins < 0))
        copies, originals = _over(roads, others, longitudes)
        # Disconnected roads were not measured on the ground, so all roads take the same slack.
        slack = np.median(
            overlay.in_crs_units(network.shapes, network.lengths, _ALONG_RESOLUTIONS * network.resolution)
        )
        pairs = overlay.close_pairs(roads, copies, float(slack))
        shared = overlay.overlaps(roads, copies, pairs, np.full(len(roads.starts), slack))
        _require_on_roads(others, originals[shared.others], shared.other_fractions, float(slack))
        marks = np.vstack([marks, _marks_of(shared, network.drawn_marks)])
        owners = np.r_[owners, copies.owners[shared.others]]
    is_served = ~np.isnan(marks[:, 0])
    return Stretches(marks[is_served], owners[is_served])


def _twins(roads: LineSegments, lines: LineSegments) -> Ints:
    """For each of the lines' segments, a road segment with the same two ends, or -1."""
    if np.array_equal(roads.starts, lines.starts) and np.array_equal(roads.ends, lines.ends):
        return np.arange(len(roads.starts))
    xy = np.vstack([roads.starts, lines.starts, roads.ends, lines.ends])
    ends = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)[1].reshape(2, -1)
    keys = pair_keys(ends.min(axis=0), ends.max(axis=0), len(xy))
    _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
    twins = firsts[numbers[len(roads.starts) :]]
    return np.where(twins < len(roads.starts), twins, -1)


def _over(roads: LineSegments, others: LineSegments, longitudes: Longitudes) -> tuple[LineSegments, Ints]:
    """The other segments wherever their ground recurs among the roads, and which each copy is of."""
    xs = [np.r_[drawn.starts[:, 0], drawn.ends[:, 0]] for drawn in (others, roads)]
    shifts = longitudes.shifts(*((x.min(), x.max()) for x in xs)) or [0.0]
    index = np.tile(np.arange(len(others.starts)), len(shifts))
    moves = np.outer(np.repeat(shifts, len(others.starts)), [1, 0])
    return LineSegments(others.starts[index] + moves, others.ends[index] + moves, others.owners[index]), index


def _marks_of(shared: overlay.Overlaps, marks: Floats) -> Floats:
    return np.sort(np.column_stack([between(marks[shared.roads], end) for end in shared.road_fractions.T]), 1)


def _require_on_roads(lines: LineSegments, index: Ints, fractions: Floats, slack: float) -> None:
    """Refuses unless each segment is spanned by the pairs of fractions that have its index."""
    starts, ends = (np.sort(fractions, axis=1) + index[:, None]).T
    order = np.argsort(starts)
    reached = np.maximum.accumulate(np.r_[0, ends[order]])
    gains = (ends[order] - np.maximum(starts[order], reached[:-1])).clip(0)
    missing = (1 - np.bincount(index[order], gains, len(lines.starts))) * lengths(lines.ends - lines.starts)
    if len(astray := np.flatnonzero(missing > 2 * slack)):
        (x, y), owner = lines.starts[astray[0]], lines.owners[astray[0]]
        raise PCenterError(
            tr(
                "{0} leaves the roads after ({1:.10g}, {2:.10g}). Along roads, a line "
                "means the streets that it runs on. Take lines from the road layer, buffer them into "
                "polygons, or give points."
            ).format(feature_name(owner), x, y)
        ).about(owner)
