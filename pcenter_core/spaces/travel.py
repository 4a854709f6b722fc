"""Which space a problem is solved in."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ..errors import PCenterError, TooWideError
from ..model.problem import Problem
from ..translation import tr
from .matrix.matrix import Matrix
from .matrix.population import MatrixPopulation
from .matrix.study import MatrixStudy
from .matrix.trips import MatrixTrips
from .plane.hexagons import HEXAGON_AREA
from .plane.shares.population import PlanePopulation
from .plane.study import PlaneStudy
from .plane.trips import PlaneTrips
from .population import Population
from .roads.roads import Roads
from .roads.shares.population import RoadPopulation
from .roads.study import RoadStudy
from .roads.trips import RoadTrips
from .sphere.shares.population import SpherePopulation
from .sphere.study import SphereStudy, is_on_the_map
from .study import Study
from .surface.study import SurfaceStudy
from .surface.trips import SurfaceTrips
from .trips import Trips

# A question that is asked to be exact keeps a plane that loses no more than the Earth's flattening.
_LOSS_FOR_EXACT = 0.0034
# The measure of a radius on the ground loses about so much itself.
_LEAST_LOSS = 1e-5
# Above so many centers the hexagon bound, which only a plane has, beats prices by up to this fraction.
_LEAST_P_FOR_HEXAGONS = 50
_HEXAGON_GAIN = 0.1

_POPULATIONS: dict[type[Study], Callable[[Any], Population]] = {
    PlaneStudy: PlanePopulation,
    SphereStudy: SpherePopulation,
    RoadStudy: RoadPopulation,
    MatrixStudy: MatrixPopulation,
}


class Purpose(NamedTuple):
    """What is known of a question that bears on its space. The bounds on a share are sharper in a plane."""

    p: int = 0
    reach: float = math.inf
    is_share: bool = False


def study_of(
    problem: Problem, gap: float, places_centers: bool = True, purpose: Purpose | None = None
) -> Study:
    """`gap` is how close the bracket has to get, which the space must leave room for."""
    if problem.travel is None:
        return _straight_study(problem, gap, purpose or Purpose())
    if isinstance(problem.travel, Roads):
        return RoadStudy(problem, problem.travel, places_centers)
    if isinstance(problem.travel, Matrix):
        if places_centers and problem.candidates is None:
            raise PCenterError(
                tr("A cost matrix needs candidate sites, one for each of its rows. Give them.")
            )
        return MatrixStudy(problem, problem.travel)
    raise PCenterError(
        tr("A {} cannot serve as the travel. Give Roads, a Matrix, or None for straight lines.").format(
            type(problem.travel).__name__
        )
    )


def population_of(study: Study) -> Population:
    """For questions about a share of it."""
    return _POPULATIONS[type(study)](study)


def trips_of(study: Study, part_count: int) -> Trips:
    """For sums over the demand, which has about so many parts unless it is points."""
    if isinstance(study, RoadStudy):
        return RoadTrips(study, part_count)
    if isinstance(study, MatrixStudy):
        return MatrixTrips(study)
    if isinstance(study, SurfaceStudy) and study.space.has_candidates:
        return SurfaceTrips(study, part_count)
    if isinstance(study, PlaneStudy):
        return PlaneTrips(study, part_count)
    raise TooWideError(
        tr(
            "The demand spans too much of the globe to place centers freely for the least mean. Give "
            "candidate sites, or solve its parts separately."
        )
    )


def _straight_study(problem: Problem, gap: float, purpose: Purpose) -> Study:
    """In a plane, unless its stretch takes half the gap and more than the sphere would lose."""
    geod = problem.frame.geod
    if geod is None:
        return PlaneStudy(problem, gap)
    try:
        plane = PlaneStudy(problem, gap)
    except TooWideError:
        return SphereStudy(problem, geod)
    flattening = geod.a / geod.b - 1 if problem.candidates is None else 0.0
    loss = max(flattening, _LEAST_LOSS if gap else _LOSS_FOR_EXACT) + _hexagon_gain(plane, purpose)
    if purpose.is_share or plane.least_loss <= max(gap / 2, loss) or not is_on_the_map(problem):
        return plane
    return SphereStudy(problem, geod)


def _hexagon_gain(plane: PlaneStudy, purpose: Purpose) -> float:
    """What that bound leaves at the demand's edge falls with the root of the count."""
    space = plane.space
    if space.weighted_area == 0 or space.backups:
        return 0.0
    by_area = math.sqrt(space.weighted_area / HEXAGON_AREA) * plane.unit / purpose.reach
    least = math.sqrt(_LEAST_P_FOR_HEXAGONS)
    return _HEXAGON_GAIN * (1 - least / max(math.sqrt(purpose.p), by_area, least))
