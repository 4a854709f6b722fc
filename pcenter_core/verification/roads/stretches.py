"""Which stretches of street are demanded, and which permitted.

A stretch is a row of a street's number and the two fractions along it between which it lies.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import MultiPolygon, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ...arrays import Bools, Floats, Ints, crosses
from ...errors import PCenterError
from ...geometry.shapes import polygons, touches
from ...translation import tr
from ..ground.metric import Metric
from ..ground.permitted import Permitted
from ..ground.pieces import Pieces, along, edges_of, stacked
from .network import Network
from .segments import Segments, closest, lengths

# A demand line may run beside its road at up to so many times the resolution.
_BESIDE = 1000


def demanded(network: Network, demand: Pieces, apart: bool) -> tuple[Floats, Ints]:
    """The stretches, and for each the number of a geometry whose weight it has: its own if kept `apart`."""
    edges, owners = stacked([(edges_of(part), number) for part, number in demand.lines], 4)
    on_lines, rows = _under_lines(network, edges)
    areas: dict[float, tuple[int, list[BaseGeometry]]] = {}
    for part, number in demand.polygons:
        areas.setdefault(number if apart else demand.weights[number], (number, []))[1].append(part)
    found = [(_within(network, [unary_union(members)]), number) for number, members in areas.values()]
    in_areas, numbers = stacked(found, 3)
    return np.vstack([on_lines, in_areas]), np.r_[owners[rows], numbers]


def permitted(network: Network, ground: Permitted) -> Floats:
    return _within(network, ground.limits, ground.forbidden)


def _within(network: Network, limits: list[BaseGeometry], forbidden: BaseGeometry | None = None) -> Floats:
    """The stretches in all the limits and not in the forbidden area. An outline is part of its area.

    Through roads are left out, since they hold neither a site nor the people of an area.
    """
    network.metric.clock.check()
    ends = network.streets.ends
    low, high = ends.reshape(-1, 2).min(axis=0), ends.reshape(-1, 2).max(axis=0)
    margin = (high - low).max() / 100
    window = box(*(low - margin), *(high + margin))
    # In the roads' own longitudes, and without the long edges that are far from them.
    areas = [
        MultiPolygon(polygons(network.metric.wrap.clip([window], area)[0]))
        for area in (*limits, forbidden or MultiPolygon())
    ]
    numbers = np.arange(len(ends))
    for area in areas[:-1]:  # a zone holds few of a city's streets
        if not area.is_empty:
            (first, last), own = np.reshape(area.bounds, (2, 2)), ends[numbers]
            is_before = np.maximum(own[:, :2], own[:, 2:]) < first - margin
            numbers = numbers[~(is_before | (np.minimum(own[:, :2], own[:, 2:]) > last + margin)).any(axis=1)]
    cuts, outlines = [np.c_[numbers, np.full(len(numbers), fraction)] for fraction in (0.0, 1.0)], []
    for area in areas:
        edges = edges_of(area)
        rows, streets = network.streets.beside(edges, network.resolution)
        fractions, _, is_along = _overlaps(network.metric, edges[rows], ends[streets], network.resolution)
        outlines.append(np.column_stack([streets, fractions])[is_along])
        cuts += [outlines[-1][:, [0, 1]], outlines[-1][:, [0, 2]]]
        cuts.append(_crossings(edges[rows[~is_along]], ends, streets[~is_along]))
    marks = np.unique(np.vstack(cuts), axis=0)
    pieces = np.column_stack([marks[:-1], marks[1:, 1]])[marks[:-1, 0] == marks[1:, 0]]
    streets, middles = pieces[:, 0].astype(int), pieces[:, 1:].mean(axis=1)
    is_kept = (pieces[:, 2] - pieces[:, 1]) * network.lengths[streets] > network.resolution
    is_kept &= ~network.is_through[streets]
    for area, outline in zip(areas, outlines):
        is_in = touches(area, along(ends[streets], middles)) | _are_held(outline, streets, middles)
        is_kept &= ~is_in if area is areas[-1] else is_in
    return pieces[is_kept]


def _crossings(edges: Floats, ends: Floats, streets: Ints) -> Floats:
    """Rows of a street and the fraction at which its edge crosses it. A cut too many does no harm."""
    way, edge = ends[streets, 2:] - ends[streets, :2], edges[:, 2:] - edges[:, :2]
    offset = edges[:, :2] - ends[streets, :2]
    with np.errstate(divide="ignore", invalid="ignore"):
        fractions, on_edge = np.array([crosses(offset, edge), crosses(offset, way)]) / crosses(way, edge)
    is_crossed = (fractions > 0) & (fractions < 1) & (np.abs(on_edge - 0.5) < 0.501)
    return np.column_stack([streets, fractions])[is_crossed]


def _are_held(stretches: Floats, streets: Ints, fractions: Floats) -> Bools:
    """Whether each place on a street lies in some stretch."""
    starts, stops = (np.sort(2 * stretches[:, 0] + stretches[:, end]) for end in (1, 2))
    return np.searchsorted(starts, 2 * streets + fractions) > np.searchsorted(stops, 2 * streets + fractions)


def _overlaps(metric: Metric, edges: Floats, ends: Floats, width: float) -> tuple[Floats, Floats, Bools]:
    """The part of each segment that faces its edge, as fractions of both, and if it runs along it."""
    fractions = np.sort([closest(metric, end, ends)[0] for end in (edges[:, :2], edges[:, 2:])], axis=0)
    on_edge, away = np.swapaxes(
        [closest(metric, along(ends, fraction), edges) for fraction in fractions], 0, 1
    )
    length = (fractions[1] - fractions[0]) * lengths(metric, ends)
    advance = np.abs(on_edge[1] - on_edge[0]) * lengths(metric, edges)
    # A segment that crosses the edge advances little along it.
    is_along = (away.max(axis=0) <= width) & (advance > length / 2) & (length > 0)
    return fractions.T, np.sort(on_edge.T, axis=1), is_along


def _under_lines(network: Network, edges: Floats) -> tuple[Floats, Ints]:
    """The stretches that the edges of demand lines stand for, and the edge of each."""
    if len(edges) == 0:
        return np.empty((0, 3)), np.empty(0, dtype=int)
    drawn = _same_ends(network, edges)
    rows, others = np.flatnonzero(drawn >= 0), np.flatnonzero(drawn < 0)
    drawn, fractions = drawn[rows], np.tile([0.0, 1.0], (len(rows), 1))
    if len(others):
        more_rows, more_drawn, more_fractions = _running_along(network, edges[others])
        rows, drawn = np.append(rows, others[more_rows]), np.append(drawn, more_drawn)
        fractions = np.vstack([fractions, more_fractions])
    streets = network.street_of[drawn]
    fractions = np.where(network.is_turned[drawn, None], 1 - fractions[:, ::-1], fractions)
    return np.column_stack([streets, fractions])[streets >= 0], rows[streets >= 0]


def _same_ends(network: Network, edges: Floats) -> Ints:
    """The drawn segment that has each edge's ends, either way round, or -1."""
    drawn, given = (network.metric.cartesian(rows.reshape(-1, 2)) for rows in (network.drawn, edges))
    tree = cKDTree(drawn.reshape(len(network.drawn), -1))
    found = np.full(len(edges), -1)
    for step in (1, -1):
        both = given.reshape(len(edges), 2, -1)[:, ::step].reshape(len(edges), -1)
        away, nearest = tree.query(both, distance_upper_bound=network.resolution)
        found = np.where((found < 0) & np.isfinite(away), nearest, found)
    return found


def _running_along(network: Network, edges: Floats) -> tuple[Ints, Ints, Floats]:
    """Pairs of an edge and a drawn segment along it, with the fractions of the segment."""
    metric, width = network.metric, _BESIDE * network.resolution
    rows, drawn = Segments(metric, network.drawn).beside(edges, width)
    fractions, on_edge, is_along = _overlaps(metric, edges[rows], network.drawn[drawn], width)
    rows, drawn, fractions, on_edge = rows[is_along], drawn[is_along], fractions[is_along], on_edge[is_along]
    # An edge that leaves the roads does so at its start, or where some segment ends.
    numbers = np.append(np.arange(len(edges)), rows)
    probes = np.append(np.zeros(len(edges)), on_edge[:, 1])
    probes += 2 * width / np.maximum(lengths(metric, edges), width)[numbers]
    is_off = (probes < 1) & ~_are_held(np.column_stack([rows, on_edge]), numbers, probes)
    if is_off.any():
        x, y = along(edges[numbers[is_off]], probes[is_off])[0]
        raise PCenterError(
            tr(
                "A demand line leaves the roads at ({0:.10g}, {1:.10g}). Give the demand and the roads that "
                "the result had."
            ).format(x, y)
        )
    return rows, drawn, fractions
