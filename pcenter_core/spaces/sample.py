"""Where the population is: points that each stand for a part of one demand geometry."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, crosses, lengths
from ..geodesy.distances import in_space
from ..geodesy.frame import Frame
from ..geometry.pieces import Pieces, area_pieces, line_pieces, loose_points
from ..model.problem import Problem

# So many pieces put a mean within about 0.1%, and take a few hundredths of a second to measure.
_PIECES = 20_000
# The map's scale is taken over this fraction of a piece, which keeps it on the map and clear of rounding.
_SCALE_STEP = 0.01


@dataclass(frozen=True, eq=False)
class Sample:
    """Each point stands for a part of one of the problem's `geometries`.

    That part has a size on the ground, which is an area, a length or a count as its dimension is 2, 1 or 0.
    The sample `is_exact` where all of each part is as far from any site as its point is.
    """

    points: Floats
    geometries: Ints
    sizes: Floats
    dimensions: Ints
    is_exact: bool

    @property
    def fractions(self) -> Floats:
        """Each point's fraction of its geometry: of the area, else of the length, else of the points."""
        sizes = self.sizes * self.is_of_main_kind
        return sizes / np.bincount(self.geometries, sizes)[self.geometries]

    @property
    def is_of_main_kind(self) -> Bools:
        highest = np.zeros(self.geometries.max() + 1, dtype=int)
        for dimension in (1, 2):
            highest[self.geometries[self.dimensions == dimension]] = dimension
        return self.dimensions == highest[self.geometries]

    def amounts(self, population: Floats | None) -> Floats:
        """The population at each point. Without one: the area, else the length, else a count."""
        if population is None:
            return self.sizes * (self.dimensions == self.dimensions.max())
        return population[self.geometries] * self.fractions


def sample_of(problem: Problem) -> Sample:
    """With points that are x and y in the caller's CRS, and a weight."""
    paths = problem.numbered_paths
    numbers = paths.weights.astype(int) - 1
    interest = np.zeros(len(numbers))
    if problem.population is not None:
        # The polygons of one geometry share its population roughly as they do its rim.
        rims = lengths(paths.xy[paths.after(np.arange(len(numbers)))] - paths.xy) * (paths.polygon >= 0)
        own, whole = np.bincount(paths.polygon + 1, rims), np.bincount(numbers, rims)
        interest = problem.population[numbers] * own[paths.polygon + 1] / np.maximum(whole[numbers], 1e-300)
    kinds = loose_points(paths), line_pieces(paths, _PIECES), area_pieces(paths, _PIECES, interest)
    geometries = numbers[np.concatenate([kind.vertices for kind in kinds])]
    return Sample(
        np.column_stack([np.vstack([kind.xy for kind in kinds]), problem.weights[geometries]]),
        geometries,
        np.concatenate([_ground_sizes(problem.frame, kind) for kind in kinds]),
        np.repeat(np.arange(3), [len(kind.xy) for kind in kinds]),
        is_exact=not paths.joined.any(),
    )


def _ground_sizes(frame: Frame, pieces: Pieces) -> Floats:
    sides = pieces.sides
    if not sides or len(pieces.xy) == 0:
        return np.ones(len(pieces.xy))
    if frame.geod is None:
        sizes = lengths(sides[0]) if len(sides) == 1 else np.abs(crosses(*sides))
    else:
        places = [pieces.xy, *(pieces.xy + _SCALE_STEP * side for side in sides)]
        middles, *moved = (in_space(frame.geod, frame.to_lonlat_or_nan(xy)) for xy in places)
        sides = [(end - middles) / _SCALE_STEP for end in moved]
        sizes = np.linalg.norm(sides[0] if len(sides) == 1 else np.cross(sides[0], sides[1]), axis=1)
    # A piece too small to measure must still be able to hold its geometry's population.
    return np.fmax(sizes, 1e-300)
