"""What is lost when each site closes."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats, no_points
from ..result import Closure
from ..run.allocation import Allocator
from ..spaces.study import Study
from ..stopping import check_stop


def closures_of(study: Study, allocator: Allocator, reach: float | None) -> tuple[Closure, ...]:
    """One for each existing site. A closure is what backups are for, so the nearest open site counts."""
    sites = np.arange(len(study.problem.existing))
    if len(sites) == 1:
        return (Closure(math.inf, None, None if reach is None else 0.0),)
    shares = None if reach is None else _shares_left(study.with_sites(sites), allocator, reach)
    closures = []
    for site in sites:
        check_stop()
        rest = study.with_sites(np.delete(sites, site))
        radius, farthest = rest.true_radius(rest.space.measure(no_points(), floor=1.0))
        x, y = rest.demand_xy(farthest)[0].tolist()
        closures.append(Closure(radius, (x, y), None if shares is None else float(shares[site])))
    return tuple(closures)


def _shares_left(study: Study, allocator: Allocator, reach: float) -> Floats:
    """The covered share, less what each site alone reaches."""
    sample, sites = allocator.sample, np.arange(len(study.problem.existing))
    if study.problem.population is None and sample.dimensions.any():
        return np.maximum(study.shortfall(reach)[1] - study.sole_shares(reach), 0)
    amounts = allocator.amounts / allocator.amounts.sum()
    is_extended = np.zeros(len(amounts), dtype=bool) if sample.is_exact else sample.dimensions > 0
    points, at_points = sample.points[~is_extended], amounts[~is_extended]
    covered, lost = 0.0, np.zeros(len(sites))
    if len(points):
        is_reached = study.is_reached(points, reach)
        is_alone = is_reached & ~study.with_sites(sites, backups=1).is_reached(points, reach)
        nearest = study.nearest_sites(study.locate(study.space.measure(no_points())), points)[0]
        covered += float(at_points @ is_reached)
        lost += np.bincount(nearest, at_points * is_alone, len(sites))
    population = np.bincount(sample.geometries, amounts * is_extended)
    if len(geometries := np.flatnonzero(population)):
        covered += float(population[geometries] @ study.covered_shares(geometries, reach))
        lost += population[geometries] @ study.sole_shares_of(geometries, reach)
    return np.clip(covered - lost, 0, 1)
