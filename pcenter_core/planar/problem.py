"""A siting problem in the plane, scaled so that the demand lies within about 1 of the origin."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, lengths, no_points
from .distances import Sites
from .peaks import Peaks, find_peaks
from .region import Region


@dataclass(frozen=True, eq=False)
class Layout:
    """New centers with their exact radius. Peaks number the existing sites after the new ones."""

    centers: Floats
    peaks: Peaks
    radius: float

    @property
    def farthest(self) -> Floats:
        """One row of x, y and weight."""
        return self.peaks.points[[self.peaks.values.argmax()]]


class Problem:
    """`weighted_area` is the most that one weight squared times its area comes to."""

    def __init__(
        self,
        demand: Region,
        weighted_area: float,
        existing: Floats,
        allowed: Region | None = None,
        candidates: Floats | None = None,
    ) -> None:
        self.demand = demand
        self.weighted_area = weighted_area
        self.existing = existing
        self.allowed = allowed
        self.candidates = None if candidates is None else Sites(candidates)
        self._existing = Sites(existing)

    @property
    def is_restricted(self) -> bool:
        return self.allowed is not None or self.candidates is not None

    @property
    def is_discrete(self) -> bool:
        """Whether the optimum is one of finitely many radii."""
        return self.demand.is_finite or self.candidates is not None

    def is_sparse(self, p: int) -> bool:
        """Whether p centers have few choices. Many points to a center behave like an area."""
        return self.candidates is not None or (self.demand.is_finite and len(self.demand.paths.xy) <= 100 * p)

    def measure(self, centers: Floats, floor: float = 0.3, sectors: int = 12) -> Layout:
        peaks = find_peaks(self.demand, Sites(np.concatenate([centers, self.existing])), floor, sectors)
        return Layout(centers, peaks, float(peaks.values.max()))

    def nearest_permitted(self, xy: Floats) -> Floats:
        if len(xy) == 0:
            return no_points()
        if self.candidates is not None:
            return self.candidates.xy[self.candidates.nearest(xy)[1]]
        return xy if self.allowed is None else self.allowed.pull_in(xy)

    def served_within(self, points: Floats) -> Floats:
        """The weighted distance from rows of x, y and weight to the existing sites."""
        if len(self.existing) == 0:
            return np.full(len(points), math.inf)
        return self._existing.nearest(points[:, :2])[0] * points[:, 2]

    def best_service(self, points: Floats) -> Floats:
        """The least weighted distance that any placement gives each point."""
        xy = points[:, :2]
        return np.minimum(lengths(self.nearest_permitted(xy) - xy) * points[:, 2], self.served_within(points))

    def area_bound(self, p: int) -> float:
        """Smaller circles have less area than the demand."""
        return math.sqrt(self.weighted_area / (math.pi * max(p + len(self.existing), 1)))
