"""Which space a problem is solved in."""

from __future__ import annotations

from ..errors import PCenterError
from ..translation import tr
from .matrix.matrix import Matrix
from .matrix.study import MatrixStudy
from .plane.study import PlaneStudy
from .problem import Problem
from .roads.roads import Roads
from .roads.study import RoadStudy
from .study import Study


def study_of(problem: Problem, gap: float, places_centers: bool = True) -> Study:
    """`gap` is how close the bracket has to get, which the space must leave room for."""
    if problem.travel is None:
        return PlaneStudy(problem, gap)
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
