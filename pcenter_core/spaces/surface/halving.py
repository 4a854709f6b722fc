"""The covering radius on the ellipsoid, by halving the squares that may hold its peak."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...geometry.region import Region
from ...stopping import check_stop

QUARTERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
_MOST_SQUARES = 40_000
_FINEST_TOLERANCE = 1e-10


class Bounds(NamedTuple):
    """The weighted radius is at least what the place `farthest` nearly attains, and no more than `most`."""

    least: float
    most: float
    farthest: Floats


@dataclass(frozen=True, eq=False)
class Squares:
    """Across one, no distance on the ground changes by more than in the square itself.

    The demand's outline may lie as far as `blur` from where its segments run.
    """

    middles: Floats
    half: float
    blur: float = 0.0

    @property
    def places(self) -> Floats:
        return self.middles

    def steps(self) -> Floats:
        """The ways from each middle to the four corners, for a `half` of 1."""
        return QUARTERS

    def quartered(self) -> Squares:
        middles = self.middles[:, None] + self.half / 2 * self.steps()
        return replace(self, middles=middles.reshape(-1, self.middles.shape[1]), half=self.half / 2)

    def take(self, kept: np.ndarray) -> Squares:
        return replace(self, middles=self.middles[kept])


def narrowed(
    known: Bounds,
    demand: Region,
    squares: Squares,
    at_most: Callable[[Floats], Floats],
    on_ground: Callable[[Floats], Floats],
    site_count: int,
    enough: float,
) -> Bounds:
    """Halving goes on past its tolerance while the radius may be `enough` or less.

    `on_ground` gives the plain distance that counts at some places, and `at_most` quickly gives no less.
    """
    (least, most, farthest), tolerance = known, min(1e-7 * max(site_count, 10), 2e-4)
    while len(squares.middles) <= _MOST_SQUARES + 60 * site_count and squares.half > squares.blur / 2:
        if most <= least * (1 + (_FINEST_TOLERANCE if least <= enough < most else tolerance)):
            break
        check_stop()
        squares = squares.quartered()
        slack = squares.half * math.sqrt(2) + squares.blur
        squares = squares.take((at_most(squares.places) + slack) * demand.heaviest >= least)
        inside = demand.weight_at(squares.places)
        weights = demand.tree.heaviest_within(squares.places, slack, inside)
        squares, inside, weights = squares.take(weights > 0), inside[weights > 0], weights[weights > 0]
        away = on_ground(squares.places)
        certain, possible = np.maximum(away * inside, (away - slack) * weights), (away + slack) * weights
        if certain.max(initial=0) > least:
            least, farthest = float(certain.max()), demand.pull_in(squares.places[[certain.argmax()]])[0]
        most = min(most, float(possible.max(initial=least)))
        squares = squares.take(possible >= least)
    return Bounds(least, most, farthest)
