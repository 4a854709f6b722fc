"""From a bracket in the plane back to the caller's coordinates and units, rounding only outward."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints, lengths
from ..bracket import Bracket
from ..clock import Clock
from ..ground.polish import polished
from ..ground.radius import ground_radius
from ..planar.distances import Sites
from ..planar.problem import Layout, Problem
from ..planar.region import Region
from ..result import PRECISION, PROJECTION, PROVEN, RUNNING, Result, relative_gap
from .study import Study

# What "exact" comes to in floating point.
EXACT_GAP = 1e-9
_ROUNDING = 1e-13
_NEGLIGIBLE_STRETCH = 1 + 1e-7
_MOST_POLISHED = 100
_COMPASS = np.exp(2j * np.pi * np.arange(48) / 48).view(float).reshape(-1, 2)


def needed_bound(study: Study, gap: float, radius: float) -> float:
    """The bound in the plane that proves a radius in the plane to within the gap on the ground.

    Where the projection leaves no room for that, the gap is asked of the plane instead.
    """
    # The rest of the gap is room for rounding the centers to the caller's coordinates.
    gap = max(gap * (1 - 1e-4), EXACT_GAP / 2)
    needed = study.bound_in_plane((radius + 2 * _ROUNDING + study.radius_gain()) / (1 + gap))
    return needed if needed < radius * (1 - min(gap, 0.1) / 10) else radius / (1 + gap)


def progress_of(study: Study, bracket: Bracket, seconds: float) -> Result:
    """A true bracket at little cost: its radius is the plane's, which is never less than the ground's."""
    centers, layout = placed(study, bracket.layout)
    radius = _widened(study, layout.radius)
    lower_bound = min(study.bound_on_ground(bracket.bound) * study.unit, radius)
    return Result(
        bracket.p,
        centers,
        radius,
        lower_bound,
        RUNNING,
        radius / (study.problem.demand.lightest * study.weight_scale),
        witness=in_demand(study, bracket.witness[:, :2]),
        witness_weights=bracket.witness[:, 2] * study.weight_scale,
        existing=study.existing,
        plane=study.plane.definition,
        seconds=seconds,
    )


def result_of(
    study: Study, bracket: Bracket, gap: float, interruption: str | None, polishing: Clock | None = None
) -> Result:
    """With a clock for `polishing`, the centers may move to where they are better on the ground."""
    centers, layout = placed(study, bracket.layout)
    radius, farthest = true_radius(study, layout)
    stretch = study.stretch(layout.radius)
    if polishing and study.candidates is None and 0 < len(centers) <= _MOST_POLISHED and stretch > 1 + 1e-5:
        moved = placed(study, polished(study.problem, layout, study.plane, study.scale, stretch, polishing))
        measured = true_radius(study, moved[1])
        if measured[0] < radius:
            (centers, layout), (radius, farthest) = moved, measured
    lower_bound = min(study.bound_on_ground(bracket.bound) * study.unit, radius)
    status = interruption or unsettled(study)
    return Result(
        bracket.p,
        centers,
        radius,
        lower_bound,
        PROVEN if relative_gap(radius, lower_bound) <= max(gap, EXACT_GAP) else status,
        plain_distance(study, layout, radius),
        witness=in_demand(study, bracket.witness[:, :2]),
        witness_weights=bracket.witness[:, 2] * study.weight_scale,
        existing=study.existing,
        farthest=in_demand(study, np.vstack([farthest, _nearly_worst(layout)])),
        plane=study.plane.definition,
        projection_gap=min(study.stretch(bracket.bound) - 1, 1e9),
        notes=tuple(study.notes),
    )


def unsettled(study: Study) -> str:
    """Why a run that has done all it can in the plane has not proved what was asked."""
    return PROJECTION if study.plane.stretch(study.extent * study.scale) > _NEGLIGIBLE_STRETCH else PRECISION


def placed(study: Study, layout: Layout) -> tuple[Floats, Layout]:
    """The centers in the caller's CRS, on permitted ground, and their layout as it then is."""
    problem, xy = study.problem, layout.centers
    if len(xy) == 0:
        return xy, layout
    if problem.candidates is not None and study.candidates is not None:
        return study.candidates[np.unique(problem.candidates.nearest(xy)[1])], layout
    if problem.allowed is not None:
        centers = _clear_of_the_edge(study, problem.allowed, xy)
    else:
        centers = study.from_plane(xy)
        lost = ~np.isfinite(centers).all(axis=1)  # off the edge of the CRS
        centers[lost] = in_demand(study, problem.demand.pull_in(xy[lost]))
    if problem.demand.is_finite:
        away, vertex = Sites(problem.demand.paths.xy).nearest(xy)
        is_vertex = away == 0
        if problem.allowed is not None:
            is_vertex &= _clearance(problem.allowed, xy) >= study.site_error
        centers[is_vertex] = study.outline.xy[vertex[is_vertex]]
    if study.permitted is not None:
        centers = study.longitudes.written_in(study.permitted, centers)
    return centers, problem.measure(study.to_plane(centers), floor=0.9)


def true_radius(study: Study, layout: Layout, problem: Problem | None = None) -> tuple[float, Floats]:
    """The weighted radius in the caller's units, and the worst-served point in the plane."""
    problem = problem or study.problem
    radius, farthest = layout.radius, layout.farthest[0, :2]
    extent = lengths(np.vstack([layout.centers, problem.existing])).max(initial=study.extent)
    if radius > 0 and study.plane.stretch(extent * study.scale) > _NEGLIGIBLE_STRETCH:
        radius, farthest = ground_radius(problem, layout, study.plane, study.scale)
    return _widened(study, radius), farthest


def plain_distance(study: Study, layout: Layout, radius: float) -> float:
    """The largest distance without weights, given the weighted radius."""
    demand = study.problem.demand
    if demand.lightest == demand.heaviest:
        return radius / (demand.heaviest * study.weight_scale)
    alike = Region(replace(demand.paths, weights=np.full(len(demand.paths.xy), demand.heaviest)))
    problem = Problem(alike, 0.0, study.problem.existing)
    return true_radius(study, problem.measure(layout.centers), problem)[0] / (
        demand.heaviest * study.weight_scale
    )


def in_demand(study: Study, xy: Floats) -> Floats:
    """Demand points of the plane in the caller's CRS. Those at the outline are put exactly on it."""
    points, demand = study.from_plane(xy), study.problem.demand
    if len(xy) == 0:
        return points
    segments, shares = demand.tree.nearest(xy)
    at_outline = lengths(demand.paths.between(segments, shares) - xy) <= study.demand_error + _ROUNDING
    points[at_outline] = study.outline.between(segments, shares)[at_outline]
    return points


def _widened(study: Study, radius: float) -> float:
    if radius == 0 and study.problem.demand.is_finite and study.input_error == 0:
        return 0.0
    return float((radius + (study.error + _ROUNDING) * study.problem.demand.heaviest) * study.unit)


def _nearly_worst(layout: Layout) -> Floats:
    order: Ints = np.argsort(-layout.peaks.values, kind="stable")[1:]
    return layout.peaks.points[order[layout.peaks.values[order] >= 0.999 * layout.radius], :2]


def _clearance(allowed: Region, xy: Floats) -> Floats:
    return lengths(allowed.on_outline(xy) - xy) * (allowed.weight_at(xy) > 0)


def _clear_of_the_edge(study: Study, allowed: Region, xy: Floats) -> Floats:
    """Moves centers inward by more than the edge's own error, so that they are inside in any CRS."""
    xy, margin = xy.copy(), study.site_error
    stuck = np.flatnonzero(_clearance(allowed, xy) < margin)
    for step in margin * 1.5 * 2.0 ** np.arange(math.ceil(math.log2(1e-3 / min(margin, 1e-6)))):
        if len(stuck) == 0:
            break
        options = xy[stuck, None] + step * _COMPASS
        room = _clearance(allowed, options.reshape(-1, 2)).reshape(len(stuck), -1)
        freed = room.max(axis=1) >= margin
        xy[stuck[freed]] = options[freed, room[freed].argmax(axis=1)]
        stuck = stuck[~freed]
    centers = study.from_plane(xy)
    if len(stuck) and study.permitted_outline is not None:
        # A sliver has too little room. Take what it has, or else a corner, which is exactly on it.
        options = xy[stuck, None] + np.vstack([margin * share * _COMPASS for share in (0.01, 0.1, 0.4, 1)])
        room = _clearance(allowed, options.reshape(-1, 2)).reshape(len(stuck), -1)
        centers[stuck] = study.from_plane(options[np.arange(len(stuck)), room.argmax(axis=1)])
        stuck = stuck[~study.longitudes.touches(study.permitted, centers[stuck])]
        centers[stuck] = study.permitted_outline.xy[Sites(allowed.paths.xy).nearest(xy[stuck])[1]]
    return centers
