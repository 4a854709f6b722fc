"""The problem instance, read by the verifier's own code."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from shapely.geometry import MultiPoint

from ..clock import Clock
from ..errors import PCenterError
from ..geodesy.frame import Frame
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
from .ground.metric import Metric
from .ground.permitted import Permitted, area_of
from .ground.pieces import Pieces
from .ground.wrap import Wrap


class Instance:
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
        wrap = Wrap(frame)
        if extent is not None:
            geometries = wrap.clip(geometries, area_of(extent, "extent"))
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
        self.pieces = Pieces(self.geometries, self.weights)
        self.metric = Metric(frame, wrap, self.pieces.vertices, self.input_error, self.clock)
        # Then lengths or areas stand for the population, and are less exact than given numbers.
        self.counts_sizes = population is None and not self.pieces.is_all_points
        self.existing = clean_points(existing, tr("existing sites"))
        region = geometries if inside_region else None
        self.permitted = Permitted(self.metric, region, allowed, excluded, candidates)
        self.backups = clean_count(backups, tr("The number of backups"), 0)
        # The fixed sites are all the candidates and then the existing sites, as in a matrix's rows.
        listed = self.permitted.listed
        self.fixed_sites = np.vstack([listed, self.existing])
        self.existing_numbers = np.arange(len(listed), len(self.fixed_sites))
        self.usable_sites = np.r_[self.permitted.admitted, self.existing_numbers]
        self.capacities = (
            None if capacity is None else clean_capacity(capacity, len(listed), len(self.existing))
        )
        self.crs, self.travel = crs, travel
        # The result's geometries are then other ones, which the verifier cannot number.
        self.is_overlaid = extent is not None or len(extra) > 0
