"""How good is today's network?"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import no_points
from ..errors import PCenterError
from ..inputs import clean_points, clean_reach
from ..model.problem import Problem
from ..result import Coverage
from ..run.allocation import Allocator
from ..spaces.travel import study_of
from ..stopping import check_stop, stoppable
from ..translation import tr
from .closures import closures_of


def evaluate(
    demand: Any,
    centers: Any,
    *,
    crs: Any = None,
    reach: float | None = None,
    weights: Any = None,
    population: Any = None,
    backups: int = 0,
    closures: bool | None = None,
    travel: Any = None,
    input_error: float = 0.0,
    should_stop: Callable[[], bool] | None = None,
) -> Coverage:
    """Measures given sites: their true radius and the worst-served point.

    Args:
        demand: A shapely geometry or a sequence of them.
        centers: The (x, y) of the sites. A `Matrix` has a row for each.
        reach: With one, the answer also has the demand beyond it and the share of the population within it.
        closures: Whether to tell what is lost when each site closes. By default that is done with backups.

    The other arguments are those of `solve`.

    Raises:
        StoppedError: `should_stop` returned true.
    """
    sites = clean_points(centers, tr("sites"))
    if len(sites) == 0:
        raise PCenterError(tr("There are no sites to evaluate. Give at least one."))
    if reach is not None:
        reach = clean_reach(reach, travel)
    with stoppable(should_stop):
        problem = Problem(
            demand,
            crs=crs,
            weights=weights,
            population=population,
            backups=backups,
            existing=sites,
            travel=travel,
            input_error=input_error,
        )
        problem.require_enough_sites(0)
        study = study_of(problem, gap=math.inf, places_centers=False)
        check_stop()
        placement = study.space.measure(no_points())
        radius, farthest = study.true_radius(placement)
        x, y = study.demand_xy(farthest)[0].tolist()
        missed, share = (None, None) if reach is None else study.shortfall(reach)
        distance = study.plain_distance(placement, radius)
        check_stop()
        allocator = Allocator(study)
        allocation = allocator.allocate(study.locate(placement), radius, np.arange(0))
        if reach is not None and population is not None:
            share = allocator.covered_share(allocation["distances"], reach)
        is_asked = problem.backups > 0 if closures is None else closures
        lost = closures_of(study, allocator, reach) if is_asked else None
    notes = tuple(study.input_notes)
    return Coverage(
        radius, distance, (x, y), missed, share, notes, **allocation, backups=problem.backups, closures=lost
    )
