"""A problem posed in a space, with the way back to the caller's coordinates and units."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from copy import copy
from typing import NamedTuple, TypeVar

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..arrays import Bools, Floats, Ints
from ..clock import Clock
from ..errors import OutOfReachError, PCenterError
from ..model.problem import Problem
from ..notes import Note
from ..result import PRECISION
from ..stopping import check_stop
from ..translation import tr
from .sample import Sample
from .space import Placement, Space

# A site exactly at the reach counts as within it, whatever the last digits say.
TIE = 1 + 1e-12
AnyStudy = TypeVar("AnyStudy", bound="Study")


class Located(NamedTuple):
    """Centers in the caller's CRS, their indices among any candidates, and their placement as it then is."""

    xy: Floats
    chosen: Ints | None
    placement: Placement


class Study(ABC):
    """Every conversion rounds outward: a radius up, and a bound down.

    The defaults are those of a space that is exact. `scale` and `weight_scale` are what a distance and a
    weight of 1 in the space are to the caller. They are powers of two, which round nothing.
    """

    problem: Problem
    space: Space
    scale = weight_scale = 1.0
    # What follows a distance in a message.
    unit_name = ""
    # The metric CRS that the problem is solved in, as a PROJ string.
    plane: str | None = None
    # The status of a run that has done all it can in the space, and has not proved what was asked.
    unsettled = PRECISION
    # Radii of the space that differ by less than this count as equal.
    resolution = 0.0
    # The most that a radius of the space grows on its way back.
    radius_gain = 0.0
    # What the caller should know about the way of travel.
    travel_notes: Sequence[Note] = ()
    # Added to a reported radius, so that other centers at the same places meet it too.
    allowance = 0.0
    # Demand beyond this reach has no way at all. A refusal advises how to give it one.
    longest_reach, no_way_advice = math.inf, ""

    @property
    def unit(self) -> float:
        return self.scale * self.weight_scale

    @abstractmethod
    def sites_at(self, xy: Floats) -> Floats:
        """The permitted sites nearest to these places."""

    @abstractmethod
    def locate(self, placement: Placement) -> Located: ...

    @abstractmethod
    def demand_xy(self, points: Floats) -> Floats:
        """Where these points of the space are, in the caller's CRS and on the demand."""

    @abstractmethod
    def plain_distance(self, placement: Placement, radius: float) -> float:
        """The largest distance without weights, given the true radius."""

    @abstractmethod
    def shortfall(self, reach: float) -> tuple[BaseGeometry, float]:
        """The demand beyond the reach of the existing sites, and the share that is within it."""

    @abstractmethod
    def unreachable(self, reach: float, placement: Placement) -> BaseGeometry:
        """The demand beyond the reach of all permitted sites, given a placement that no more would help."""

    @abstractmethod
    def spread_demand(self) -> Sample:
        """Points of the space that stand for the demand, with at least one for each geometry."""

    @abstractmethod
    def nearest_sites(self, located: Located, points: Floats) -> tuple[Ints, Floats]:
        """Each point's site, among `located.xy` and then `problem.existing`, and its true plain distance."""

    @abstractmethod
    def site_distances(self) -> tuple[Floats, Floats]:
        """The least and the most that the plain distance of each geometry's farthest point can be.

        There is a row for each geometry, and a column for each permitted candidate and then each existing
        site. The rows of geometries that are left out may hold anything.
        """

    def farthest_distances(self, located: Located) -> Floats:
        """The true plain distance of each geometry's worst-served point, where `spread_demand` lacks it."""
        return np.zeros(len(self.problem.geometries))

    def covered_shares(self, geometries: Ints, reach: float) -> Floats:
        """How much of each of these lines and areas the existing sites reach. By default, what is sure."""
        return np.zeros(len(geometries))

    def is_reached(self, points: Floats, reach: float) -> Bools:
        """Which of these points the existing sites serve within the reach."""
        return self.space.existing_service(points) <= self.bound_for(reach) * TIE

    def sole_shares(self, reach: float) -> Floats:
        """For each existing site, the part of `shortfall`'s share that no other reaches."""
        return self._lost(lambda study: study.shortfall(reach)[1])

    def sole_shares_of(self, geometries: Ints, reach: float) -> Floats:
        """The same of `covered_shares`, with a row for each geometry."""
        return self._lost(lambda study: study.covered_shares(geometries, reach))

    def with_sites(self: AnyStudy, kept: Ints, backups: int = 0) -> AnyStudy:
        """The same study with these of the existing sites, for measuring them."""
        other = copy(self)
        other.problem = copy(self.problem)
        other.problem.existing, other.problem.backups = self.problem.existing[kept], backups
        other.space = self.space.with_sites(self._existing_sites(kept, backups), backups)
        return other

    def _existing_sites(self, kept: Ints, backups: int) -> Floats:
        """Those of the problem's existing sites, in the space."""
        return self.space.existing[kept]

    def _lost(self, share: Callable[[Study], float | Floats]) -> Floats:
        sites, whole, lost = np.arange(len(self.problem.existing)), share(self), []
        for site in sites:
            check_stop()
            lost.append(whole - share(self.with_sites(np.delete(sites, site))))
        return np.array(lost).T

    def quick_radius(self, placement: Placement) -> float:
        """The true radius or a little more."""
        return self.true_bound(placement.radius)

    def true_radius(self, placement: Placement, reach: float = math.inf) -> tuple[float, Floats]:
        """The radius and the worst-served point. A radius close to `reach` is measured more finely."""
        return self.quick_radius(placement), placement.farthest

    def true_bound(self, bound: float) -> float:
        return bound * self.unit

    def bound_for(self, true_bound: float) -> float:
        """A bound in the space that proves this one."""
        return true_bound / self.unit

    def projection_gap(self, bound: float) -> float:
        """The fraction of this bound that is lost to the space's distortion."""
        return 0.0

    def polished(self, placement: Placement, clock: Clock) -> Placement | None:
        """A placement nearby whose true radius may be smaller, though its radius in the space is not."""
        return None

    @property
    def input_notes(self) -> list[Note]:
        return [*self.problem.notes, *self.travel_notes]

    def notes(self, located: Located) -> list[Note]:
        """What the caller should know about the input, and about these centers."""
        return self.input_notes

    def require_answer(self, placement: Placement, bound: float, p: int) -> None:
        """Refuses a placement that leaves some demand with no way to any site."""
        if math.isfinite(self.true_bound(placement.radius)):
            return
        if (cut_off := self.unreachable(self.longest_reach, placement)).is_empty:
            is_proven = p == 0 or math.isinf(self.true_bound(bound))
            advice = tr("Place more centers, or {}.").format(self.no_way_advice)
            raise no_way_error(p, is_proven, tr("all of the demand"), advice)
        if self.space.backups:
            cause = tr("a way from fewer than {} permitted sites").format(self.space.rank)
            advice = tr("Ask for fewer backups, permit more sites")
        else:
            cause, advice = tr("no way from any permitted site"), tr("Permit more sites")
        message = tr("Some demand has {0}, as at ({1:.9g}, {2:.9g}). {3}, leave that demand out, or {4}.")
        x, y = cut_off.representative_point().coords[0]
        raise OutOfReachError(message.format(cause, x, y, advice, self.no_way_advice), cut_off)


def no_way_error(p: int, is_proven: bool, demand: str, advice: str) -> PCenterError:
    if is_proven:
        message = tr("With p = {0}, no placement has a way to {1}. {2}")
    else:
        message = tr("With p = {0}, the run ended before it found a way to {1}. {2}")
    return PCenterError(message.format(p, demand, advice))


def power_of_two(value: float) -> float:
    """The least one that is no smaller."""
    return float(2.0 ** math.ceil(math.log2(value)))
