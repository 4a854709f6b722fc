"""What was asked, read by the verifier's own code."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from shapely.geometry import MultiPoint

from ..arrays import Floats, Ints, no_points
from ..clock import Clock
from ..errors import PCenterError
from ..geodesy.frame import Frame
from ..geometry.shapes import parts, vertices
from ..inputs import (
    clean_amount,
    clean_capacity,
    clean_count,
    clean_geometries,
    clean_points,
    clean_population,
    clean_share,
    clean_weights,
)
from ..translation import tr
from .ground.permitted import Permitted, area_of
from .ground.sheet import Sheet
from .ground.survey import Survey


class Question:
    """`geometries` and `weights` keep the caller's order, with any extra points last.

    `is_demand` marks those that count.
    """

    def __init__(
        self,
        demand: Any,
        *,
        crs: Any = None,
        weights: Any = None,
        population: Any = None,
        share: float = 1.0,
        existing: Any = None,
        allowed: Any = None,
        excluded: Any = None,
        candidates: Any = None,
        backups: int = 0,
        capacity: Any = None,
        travel: Any = None,
        inside_region: bool = False,
        extent: Any = None,
        extra_points: Any = None,
        input_error: float = 0.0,
        time_limit: float = 60.0,
        should_stop: Callable[[], bool] | None = None,
    ) -> None:
        frame, geometries = Frame(crs), clean_geometries(demand)[0]
        sheet = Sheet(frame)
        if extent is not None:
            geometries = sheet.clip(geometries, area_of(extent, "extent"))
        self.geometries, self.weights = list(geometries), clean_weights(weights, len(geometries))
        if len(extra := clean_points(extra_points, tr("extra points"))):
            self.geometries.append(MultiPoint(extra.tolist()))
            self.weights = np.append(self.weights, 1.0)
        self.is_demand = (self.weights > 0) & ~np.array([shape.is_empty for shape in self.geometries], bool)
        if not self.is_demand.any():
            raise PCenterError(tr("There is no demand to check against. Give the demand that was solved."))
        self.share, self.population = clean_share(share), None
        if population is not None:  # extra points hold none
            given = clean_population(population, self.is_demand[: len(geometries)])
            self.population = np.r_[given, np.zeros(len(self.geometries) - len(geometries))]
        self.is_weighted = bool((self.weights[self.is_demand] != 1).any())
        self.input_error = clean_amount(input_error, tr("The input error"), zero=True)
        self.clock = Clock(clean_amount(time_limit, tr("The time limit"), infinite=True), should_stop)
        xy = vertices([self.geometries[index] for index in np.flatnonzero(self.is_demand)])
        self.survey = Survey(frame, sheet, xy, self.input_error, self.clock)
        self.existing = clean_points(existing, tr("existing sites"))
        region = geometries if inside_region else None
        self.permitted = Permitted(self.survey, region, allowed, excluded, candidates)
        self.backups = clean_count(backups, tr("The number of backups"), 0)
        sites = self.permitted.candidates
        self.capacities: Floats | None = None
        if capacity is not None:
            self.capacities = clean_capacity(capacity, 0 if sites is None else len(sites), len(self.existing))
        self.crs, self.travel = crs, travel
        # The result's geometries are then other ones, which the verifier cannot number.
        self.is_overlaid = extent is not None or len(extra) > 0

    @cached_property
    def points(self) -> tuple[Floats, Ints]:
        """The demand that is points, and the number of each one's geometry."""
        numbers = np.flatnonzero(self.is_demand)
        found = [
            vertices(part for part in parts(self.geometries[number]) if "Point" in part.geom_type)
            for number in numbers
        ]
        return np.vstack([no_points(), *found]), numbers.repeat(list(map(len, found)))

    @cached_property
    def is_all_points(self) -> bool:
        return not any(self.geometries[number].length for number in np.flatnonzero(self.is_demand))

    @property
    def fixed_sites(self) -> Floats:
        """All the candidates, and then the existing sites."""
        candidates = self.permitted.candidates
        return self.existing if candidates is None else np.vstack([candidates, self.existing])
