"""All that the goals, the rules and the proofs know of a kind of travel."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Bools, Floats, Ints
from ..geodesy.measures import ground_area, ground_length
from ..result import Result
from .bound import Bound, Witness
from .instance import Instance
from .population import Population
from .priced import Priced

# The relative rounding error of a route's cost. A cost that equals a reach must still count as within it.
_ROUNDING = 1e-13


class Nearest(NamedTuple):
    """Each demand point's geometry, its cost from the nearest site, and a 1 for each site that is as near."""

    owners: Ints
    costs: Floats
    sites: csr_matrix


class Travel(ABC):
    """Measures costs for one result. Each method may raise `RejectedError` or `UndecidedError`.

    `sites` are the centers and then the existing sites. "Points" are rows that stand for true demand, in a
    form of the travel's own. Rounding goes against a bound: a site that may be nearer to a point than the
    bound's radius counts as reaching it.
    """

    # The relative and the absolute error of a cost.
    tolerance: float
    slack: float
    # Whether costs are exact enough to equal a reach.
    has_ties = True

    def __init__(self, instance: Instance, result: Result) -> None:
        self.instance, self.result, self.metric = instance, result, instance.metric
        self.sites = np.vstack([result.centers, instance.existing])
        # Then the radius holds for `covered_share` of the population, and not for all of the demand.
        self.is_partial = result.share is not None or result.share_upper_bound is not None

    def certified(self, *keys: str) -> Any:
        """The entry of the result's certificate under these keys, or None."""
        entry: Any = self.result.certificate
        for key in keys:
            entry = entry.get(key) if isinstance(entry, dict) else None
        return entry

    def interval(self, costs: Floats) -> tuple[Floats, Floats]:
        """The least and the most that a result may report for each of these costs."""
        return costs * (1 - self.tolerance) - self.slack, costs * (1 + self.tolerance) + self.slack

    def reaches(self, bound: Bound, weights: Floats) -> Floats:
        """The highest cost at which a site serves demand of each weight well enough to refute the bound."""
        if bound.is_inclusive and self.has_ties:
            return bound.radius / weights * (1 + _ROUNDING)
        return np.maximum(self.interval(bound.radius / weights)[0], 0)

    @abstractmethod
    def nearest(self, first: int = 0) -> Nearest:
        """Among the sites from `first` on. Lines and areas count only on a matrix."""

    @abstractmethod
    def require_sites(self) -> None:
        """What this travel asks of a center, beyond the areas and the candidates."""

    @abstractmethod
    def require_within(self, radius: float, weights: Floats) -> None:
        """Every point of every geometry, times its weight, is within the radius of a site and its backups."""

    @abstractmethod
    def witness_points(self, bound: Bound) -> Witness:
        """The demand that the witness stands for. It takes its weights from the instance alone."""

    @abstractmethod
    def existing_in_reach(self, points: Floats, bound: Bound) -> Ints:
        """How many existing sites reach each point."""

    @abstractmethod
    def reach_tables(self, points: Floats, bound: Bound) -> Iterable[Bools]:
        """Who reaches whom, in batches: a row for each place and a column for each point.

        Whatever a permitted site reaches, some row reaches too. With candidates, each row is one.
        """

    @property
    @abstractmethod
    def population(self) -> Population:
        """For claims about a share of it."""

    @abstractmethod
    def means(self) -> Iterator[tuple[float, float]]:
        """Ever closer limits on the plan's mean of weight times cost. They end only if the two are equal."""

    @abstractmethod
    def priced(self, evidence: dict[str, Any]) -> Iterator[Priced]:
        """For a bound on the mean, in ever finer parts. Damaged evidence may raise a built-in error."""

    @abstractmethod
    def _farthest_costs(self, sites: Ints) -> tuple[Ints, Floats]:
        """The geometries that hold demand, and the cost of each one's farthest point from each fixed site."""

    @cached_property
    def cost_table(self) -> tuple[Ints, Floats, Ints]:
        """`_farthest_costs` and its sites, which are the permitted, the chosen and the existing ones."""
        instance, chosen = self.instance, self.result.chosen
        chosen = np.intersect1d([] if chosen is None else chosen, np.arange(len(instance.fixed_sites)))
        sites = np.unique(np.r_[instance.usable_sites, chosen]).astype(int)
        return (*self._farthest_costs(sites), sites)

    @cached_property
    def amounts(self) -> Floats:
        """Each geometry's population. Where none is given, its area, its length or its count of points."""
        if self.instance.population is not None:
            return self.instance.population
        return np.bincount(*self._sizes(), len(self.instance.geometries)).astype(float)

    def _sizes(self) -> tuple[Ints, Floats]:
        """The geometry of each piece of the highest dimension, and its area or its length, or 1."""
        pieces, owners, sizes = self.instance.pieces, [], []
        if pieces.is_all_points:
            return pieces.owners, np.ones(len(pieces.owners))
        for part, number in pieces.polygons or pieces.lines:
            self.metric.clock.check()
            owners.append(number)
            sizes.append((ground_area if pieces.polygons else ground_length)(self.metric.frame, part))
        return np.array(owners), np.array(sizes)

    def area_exceeds(self, bound: Bound) -> bool:
        """Whether the demand's size alone proves a bound that has no witness."""
        return False

    def needed_apart(self, points: Floats, bound: Bound) -> int:
        """How many new centers other demand needs at least, none of which reaches any of the points."""
        return 0

    def most_collected(self, points: Floats, prices: Floats, bound: Bound) -> float:
        """No site anywhere collects more of the points' prices. It is quicker than the tables."""
        return math.inf

    def format(self, cost: float) -> str:
        return self.metric.format(cost)

    def format_radius(self, radius: float) -> str:
        return self.format(radius) + (" (weight × distance)" if self.instance.is_weighted else "")
