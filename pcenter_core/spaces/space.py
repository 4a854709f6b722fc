"""A kind of distance: its `Space` measures and lists sites, and its `LocalSearch` improves them.

A *site* is a row of two numbers whose meaning the space chooses, such as x and y, or a row of a matrix and 0.
A *point* of demand is such a row followed by its weight. A *radius* is always weight times distance.
With backups it is measured to the site of that `rank` among the nearest: with one backup, to the second.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import TypeVar, Union

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Bools, Floats, Ints, no_points
from ..clock import Clock
from ..covering.needs import Needs
from .proof import Proof

# More than the relative error of one computed distance.
ROUNDING = 1e-13
# One radius for all the points, or one for each.
Radii = Union[float, Floats]
Keep = Callable[["Placement"], object]
AnySpace = TypeVar("AnySpace", bound="Space")


@dataclass(frozen=True, eq=False)
class Peaks:
    """Badly served `points`, the worst among them, with their weighted distances as `values`.

    As a site in `owners` moves away, the peak rises at the rate of its entry in `multipliers`. Owners
    number the existing sites after the new centers.
    """

    points: Floats
    values: Floats
    owners: Ints
    multipliers: Floats

    def take(self, index: Ints) -> Peaks:
        return Peaks(self.points[index], self.values[index], self.owners[index], self.multipliers[index])

    def with_first(self, point: Floats, value: float, owner: int) -> Peaks:
        """With one more peak at the front, which only this site serves."""
        width = self.owners.shape[1]
        return Peaks(
            np.vstack([point, self.points]),
            np.r_[value, self.values],
            np.vstack([np.full(width, owner), self.owners]),
            np.vstack([np.eye(1, width), self.multipliers]),
        )

    def worst_first(self) -> Peaks:
        return self.take(np.argsort(-self.values, kind="stable"))


@dataclass(frozen=True, eq=False)
class Placement:
    """New centers with their exact radius. Only `Space.measure` makes one."""

    centers: Floats
    peaks: Peaks
    radius: float

    @property
    def farthest(self) -> Floats:
        """The worst-served point, as one row."""
        return self.peaks.points[[self.peaks.values.argmax()]]


@dataclass(frozen=True, eq=False)
class Circles:
    """Sites with what they cover at one radius. `matrix` has a row a site, and a column a point."""

    sites: Floats
    matrix: csr_matrix


class LocalSearch(ABC):
    """A space's heuristics, none of which can make an answer false. Better placements go to `keep`.

    `effort` counts the work done in nominal seconds, which unlike the clock are the same in every run.
    """

    # The nominal seconds that `distances_from` takes, however few the points.
    distances_from_effort = 0.0

    def __init__(self, space: Space, clock: Clock, keep: Keep) -> None:
        self.space, self.clock, self.keep = space, clock, keep
        self.effort = 0.0

    @abstractmethod
    def measure(self, centers: Floats) -> Placement:
        """`Space.measure`, counted as effort and checked against the clock."""

    @abstractmethod
    def repair(self, placement: Placement, cutoff: float) -> Placement:
        """A placement nearby that fits the demand better. It is finished off if it may get below `cutoff`."""

    def fit(self, placement: Placement, cutoff: float) -> None:
        """A thorough repair, of a placement that was made for a sample of the demand."""
        self.repair(placement, cutoff)

    def goes_first(self, p: int) -> bool:
        """Whether `explore` now gains far more in its time than swaps among listed circles would."""
        return False

    @abstractmethod
    def explore(self, best: Placement, p: int, rng: np.random.Generator) -> None:
        """One attempt to beat the best placement with p centers."""

    def distances_from(self, site: Floats, points: Floats) -> Floats:
        """Each point's plain distance from one site. It only guides a search, so it may be a little long."""
        return self.space.distances(site[None], points) / points[:, 2]

    def medians(self, centers: Floats, points: Floats, amounts: Floats, owners: Ints) -> Floats:
        """Permitted sites that may be nearer, on average, to the population at each center's own points."""
        return no_points()

    def aims(self, peaks: Peaks) -> Floats:
        """For each peak, the point near which a further site would help it most."""
        return peaks.points

    def first_sites(self, p: int) -> Floats:
        """Up to p permitted sites that are spread well."""
        return no_points()

    def covering_sites(self, radius: float) -> Floats:
        """Permitted sites that cover most of the demand within the radius."""
        return no_points()

    def most_needed(self, centers: Floats, p: int) -> Floats:
        """The p of these centers that are needed most."""
        peaks = self.space.measure(centers, floor=0.0).peaks
        worst = np.zeros(len(centers) + len(self.space.existing))
        np.maximum.at(worst, peaks.owners[:, 0], peaks.values)
        return centers[np.argsort(-worst[: len(centers)], kind="stable")[:p]]

    def nearest_equivalents(self, sites: Floats, among: Floats) -> Ints:
        """For each site, the index of one in `among` that covers much the same, or -1."""
        index = {tuple(site): number for number, site in enumerate(among.tolist())}
        return np.array([index.get(tuple(site), -1) for site in sites.tolist()], dtype=int)

    def grid_keys(self, points: Floats, radius: float) -> Ints:
        """A key for each point. Points that share one are so close that one stands for all at this radius."""
        return np.arange(len(points))


class Space(ABC):
    """All that a proof rests on. The abstract methods must be exact, and the others have safe defaults."""

    search_type: type[LocalSearch]
    existing: Floats
    # The permitted candidates, or none.
    candidate_sites: Floats
    has_candidates = False
    backups = 0
    # How many points the demand is. Infinite for lines and areas.
    point_count: float = math.inf
    # The largest of weight squared times area, over the demand of each weight.
    weighted_area = 0.0
    # The relative error, and the distance, by which `covered` errs toward covering.
    rounding = (0.0, 0.0)
    # The nominal seconds to find the sites that reach one new point, or the points that one site reaches.
    point_effort = 0.0

    @abstractmethod
    def measure(self, centers: Floats, floor: float = 0.3) -> Placement:
        """The exact radius of these centers and the existing sites. Peaks below `floor` times it may go.

        There are at least `least_centers` centers.
        """

    @abstractmethod
    def distances(self, sites: Floats, points: Floats) -> Floats:
        """Each point's weighted distance to the nearest of at least one site."""

    @abstractmethod
    def several_nearest(self, sites: Floats, points: Floats, count: int) -> tuple[Floats, Ints]:
        """For each point, the weighted distances and indices of its `count` nearest sites, in order."""

    @abstractmethod
    def separations(self, points: Floats, point: Floats) -> Floats:
        """For each of the points, a radius below which no site covers both it and `point`."""

    @abstractmethod
    def covered(self, sites: Floats, points: Floats, radius: Radii) -> csr_matrix:
        """A row for each point, marking the sites within its `widened` radius."""

    @abstractmethod
    def circles(self, points: Floats, radius: float) -> Circles:
        """Permitted sites, of which one covers whatever any permitted site does of the points.

        Of candidates that cover alike, `most_alike` are listed.
        """

    @abstractmethod
    def best_sites(self, points: Floats) -> tuple[Floats, Floats]:
        """The permitted site nearest to each point, and its weighted distance."""

    @abstractmethod
    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """About so many points of the demand, and at least one."""

    def local_search(self, clock: Clock | None = None, keep: Keep = lambda _: None) -> LocalSearch:
        return self.search_type(self, clock or Clock(), keep)

    def with_sites(self: AnySpace, existing: Floats, backups: int = 0) -> AnySpace:
        """The same space with other existing sites and backups."""
        other = copy(self)
        other.existing, other.backups = existing, backups
        return other

    def next_radius(self, points: Floats, radius: float) -> float:
        """A radius below which no site covers more of the points than it does at this one."""
        return radius

    def workload(self, points: Floats, radius: float) -> int:
        """About how many pairs `circles` would compare, which sets its time and memory."""
        return 0

    def spread(self, radius: float, spacing: float, most: int) -> Floats:
        """Up to about `most` points, `spacing` radii apart, that are about as hard to cover as the demand."""
        return np.empty((0, 3))

    def radius_by_area(self, p: int) -> float:
        """Below this radius, the circles of p new centers and the existing sites have too little area."""
        return math.sqrt(self.rank * self.weighted_area / (math.pi * max(p + len(self.existing), 1)))

    def area_proof(self, radius: float, is_rough: bool, priced: Proof | None = None) -> Proof:
        """How many new centers the demand's area needs, with any priced points that lie apart from it."""
        return Proof()

    @property
    def is_finite(self) -> bool:
        return math.isfinite(self.point_count)

    @property
    def is_discrete(self) -> bool:
        """Whether the optimum is one of finitely many radii."""
        return self.is_finite or self.has_candidates

    @property
    def rank(self) -> int:
        """How many sites must be within the radius of each point."""
        return self.backups + 1

    @property
    def least_centers(self) -> int:
        """With fewer new centers there are too few sites to have a radius."""
        return max(self.rank - len(self.existing), 0)

    @property
    def most_alike(self) -> int:
        """How many permitted sites that cover alike can be of use. One free site can be chosen again."""
        return self.rank if self.has_candidates else 1

    def widened(self, radius: Radii, points: Floats) -> Floats:
        """Each point's radius, so widened that rounding can only help a cover and never a proof."""
        return radius * (1 + self.rounding[0]) + self.rounding[1] * points[:, 2]

    def service(self, sites: Floats, points: Floats) -> Floats:
        """The weighted distance that counts: to the nearest site, or to the last of the backups."""
        if len(sites) < self.rank:
            return np.full(len(points), math.inf)
        if self.backups == 0:
            return self.distances(sites, points)
        return self.several_nearest(sites, points, self.rank)[0][:, -1]

    def existing_service(self, points: Floats) -> Floats:
        """The service by the existing sites."""
        return self.service(self.existing, points)

    def best_service(self, points: Floats) -> Floats:
        """The least weighted distance that any placement gives each point."""
        if self.most_alike == 1:
            return np.minimum(self.best_sites(points)[1], self.existing_service(points))
        nearest = [self._leading(sites, points) for sites in (self.candidate_sites, self.existing)]
        return np.sort(np.hstack(nearest), axis=1)[:, self.backups]

    def is_uncovered(self, points: Floats, radius: float) -> Bools:
        """Which points the existing sites leave uncovered."""
        return self.existing_service(points) > self.widened(radius, points)

    def needs(self, points: Floats, radius: float) -> Needs:
        """How many new centers each of these uncovered points needs within the radius."""
        if self.backups == 0:
            return Needs.single(len(points))
        is_beyond = self._leading(self.existing, points) > self.widened(radius, points)[:, None]
        return Needs(is_beyond.sum(axis=1).astype(np.float32), may_repeat=not self.has_candidates)

    def _leading(self, sites: Floats, points: Floats) -> Floats:
        """The weighted distances to the `rank` nearest sites, or infinity where there are fewer."""
        distances, count = np.full((len(points), self.rank), math.inf), min(self.rank, len(sites))
        if count and len(points):
            distances[:, :count] = self.several_nearest(sites, points, count)[0]
        return distances
