"""How good is today's network?"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..arrays import no_points
from ..drawing import shortfall
from ..errors import PCenterError
from ..inputs import clean_amount, clean_points
from ..result import Coverage
from ..stopping import check_stop, stoppable
from .answers import in_demand, plain_distance, true_radius
from .study import Study


def evaluate(
    demand: Any,
    centers: Any,
    *,
    crs: Any = None,
    reach: float | None = None,
    weights: Any = None,
    input_error: float = 0.0,
    should_stop: Callable[[], bool] | None = None,
) -> Coverage:
    """The true radius of given sites and the worst-served point; with a reach, also what lies beyond it.

    Raises `StoppedError` once `should_stop` returns true.
    """
    sites = clean_points(centers, "sites")
    if len(sites) == 0:
        raise PCenterError("There are no sites to evaluate. Give at least one.")
    if reach is not None:
        reach = clean_amount(reach, "The reach")
    demand, weights = (list(given) if hasattr(given, "__next__") else given for given in (demand, weights))
    with stoppable(should_stop):
        study = Study(demand, crs=crs, weights=weights, existing=sites, input_error=input_error)
        check_stop()
        layout = study.problem.measure(no_points())
        radius, farthest = true_radius(study, layout)
        x, y = in_demand(study, farthest[None])[0].tolist()
        missed = share = None
        if reach is not None:
            missed, share = shortfall(demand, sites, reach, crs=crs, weights=weights)
        distance = plain_distance(study, layout, radius)
    return Coverage(radius, distance, (x, y), missed, share, tuple(study.notes))
