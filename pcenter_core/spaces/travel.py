"""Which space a problem is solved in."""

from __future__ import annotations

from ..errors import PCenterError, TooWideError
from ..translation import tr
from .matrix.matrix import Matrix
from .matrix.study import MatrixStudy
from .plane.study import PlaneStudy
from .problem import Problem
from .roads.roads import Roads
from .roads.study import RoadStudy
from .sphere.study import SphereStudy, is_on_the_map
from .study import Study

# The Earth's flattening, which a bound on the sphere may lose. A plane that loses less is always kept.
_SPHERE_LOSS = 0.0034


def study_of(problem: Problem, gap: float, places_centers: bool = True, favours_plane: bool = False) -> Study:
    """`gap` is how close the bracket has to get, which the space must leave room for.

    A question that `favours_plane` has sharper bounds there, and takes the sphere only where it must.
    """
    if problem.travel is None:
        return _straight_study(problem, gap, favours_plane)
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


def _straight_study(problem: Problem, gap: float, favours_plane: bool) -> Study:
    geod = problem.frame.geod
    if geod is None:
        return PlaneStudy(problem, gap)
    try:
        plane = PlaneStudy(problem, gap)
    except TooWideError:
        return SphereStudy(problem, geod)
    if not favours_plane and plane.least_loss > max(gap / 2, _SPHERE_LOSS):
        return SphereStudy(problem, geod) if is_on_the_map(problem) else plane
    return plane
