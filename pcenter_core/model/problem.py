"""A siting problem as the caller gave it: checked and cleaned, and still in its own CRS."""

from __future__ import annotations

from collections import defaultdict
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from shapely.geometry import GeometryCollection, MultiPolygon, Polygon
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats, Ints
from ..errors import PCenterError
from ..geodesy.frame import Frame
from ..geodesy.longitudes import Longitudes
from ..geometry.paths import Paths
from ..geometry.shapes import polygons
from ..inputs import (
    clean_count,
    clean_distance,
    clean_geometries,
    clean_points,
    clean_population,
    clean_weights,
)
from ..limits import MAX_BACKUPS, MAX_CANDIDATES
from ..notes import WEIGHTLESS, Note
from ..translation import tr


class Problem:
    """`geometries`, `weights` and `population` keep the caller's order. `is_demand` marks those that count.

    `candidates` holds all that were given, and `permitted` the indices of those that the areas admit.
    """

    def __init__(
        self,
        demand: Any,
        *,
        crs: Any = None,
        weights: Any = None,
        population: Any = None,
        existing: Any = None,
        allowed: Any = None,
        excluded: Any = None,
        candidates: Any = None,
        backups: int = 0,
        travel: Any = None,
        input_error: float = 0.0,
    ) -> None:
        self.input_error = clean_distance(input_error, tr("The input error"))
        self.backups = clean_count(backups, tr("The number of backups"), 0, MAX_BACKUPS)
        self.crs, self.frame, self.travel = crs, Frame(crs), travel
        self.longitudes = Longitudes.of(self.frame)
        self.geometries, self.notes = clean_geometries(demand)
        self.weights = clean_weights(weights, len(self.geometries))
        self.is_demand = (self.weights > 0) & ~np.array([shape.is_empty for shape in self.geometries], bool)
        if not self.is_demand.any():
            raise PCenterError(
                tr("There is no demand. Give at least one polygon, line or point with a weight above 0.")
            )
        if unweighted := int((self.weights == 0).sum()):
            self.notes.append(
                Note(tr("Geometries left out for a weight of 0: {}.").format(unweighted), WEIGHTLESS)
            )
        self.population = None if population is None else clean_population(population, self.is_demand)
        self.existing = clean_points(existing, tr("existing sites"))
        if len(self.existing) > MAX_CANDIDATES:
            raise PCenterError(
                tr(
                    "There are {0:,} existing sites, above the limit of {1:,}. Keep those near the demand."
                ).format(len(self.existing), MAX_CANDIDATES)
            )
        self.allowed = self._area(allowed, tr("allowed area"))
        self.excluded = self._area(excluded, tr("excluded area"))
        if allowed is not None and self.allowed is None:
            raise PCenterError(
                tr("The allowed area is empty. Give a polygon, or none to place centers anywhere.")
            )
        self.candidates = None if candidates is None else _clean_candidates(candidates)
        self.permitted = np.empty(0, dtype=int) if self.candidates is None else self._admit(self.candidates)

    def require_enough_sites(self, p: int) -> None:
        """Refuses backups for which up to p new centers and the existing sites are too few."""
        needed, existing = self.backups + 1, len(self.existing)
        if self.candidates is not None and len(self.permitted) + existing < needed:
            raise PCenterError(
                tr(
                    "With backups = {0}, every place needs {1} sites, but there are only {2}: {3} permitted "
                    "candidates and {4} existing. Add candidates, or ask for fewer backups."
                ).format(self.backups, needed, len(self.permitted) + existing, len(self.permitted), existing)
            )
        if p + existing < needed:
            raise PCenterError(
                tr(
                    "With backups = {0}, every place needs {1} sites, but there are only {2}: {3} new and "
                    "{4} existing. Use more sites, or ask for fewer backups."
                ).format(self.backups, needed, p + existing, p, existing)
            )

    def populated(self) -> Problem:
        """The same, with the geometries that hold nobody left out."""
        other = copy(self)
        for name in ("merged_demand", "merged_paths", "numbered_paths"):
            vars(other).pop(name, None)
        if self.population is not None:
            other.weights = self.weights * (self.population > 0)
            other.is_demand = self.is_demand & (self.population > 0)
        return other

    @cached_property
    def merged_demand(self) -> list[tuple[BaseGeometry, float]]:
        """Geometries with their weights. Polygons of one weight are merged, so that none overlap."""
        merged, areas = [], defaultdict(list)
        for index in np.flatnonzero(self.is_demand):
            weight = float(self.weights[index])
            for member in _members(self.geometries[index]):
                if isinstance(member, (Polygon, MultiPolygon)):
                    areas[weight].append(member)
                else:
                    merged.append((member, weight))
        return merged + [(self.longitudes.union(members), weight) for weight, members in areas.items()]

    @cached_property
    def merged_paths(self) -> Paths:
        return Paths.of(self.merged_demand)

    @cached_property
    def numbered_paths(self) -> Paths:
        """The geometries kept apart. In place of its weight, each has its number, counted from 1."""
        return Paths.of((self.geometries[index], index + 1.0) for index in np.flatnonzero(self.is_demand))

    def _area(self, given: Any, name: str) -> BaseGeometry | None:
        """All the polygons as one geometry, if there are any."""
        if given is None:
            return None
        geometries, notes = clean_geometries(given, name)
        self.notes += notes
        found = [polygon for geometry in geometries for polygon in polygons(geometry)]
        if not found and not all(geometry.is_empty for geometry in geometries):
            raise PCenterError(
                tr("The {} has no polygons. Give polygons, or buffer its lines and points first.").format(
                    name
                )
            )
        return self.longitudes.union(found) if found else None

    def _admit(self, xy: Floats) -> Ints:
        is_admitted = np.ones(len(xy), dtype=bool)
        if self.allowed is not None:
            is_admitted &= self.longitudes.touches(self.allowed, xy)
        if self.excluded is not None:
            is_admitted &= ~self.longitudes.touches(self.excluded, xy)
        if not is_admitted.any():
            raise PCenterError(
                tr(
                    "No candidate site lies inside the allowed area and outside the excluded one. Add "
                    "candidates there, or loosen the restriction."
                )
            )
        return np.flatnonzero(is_admitted)


def _clean_candidates(candidates: Any) -> Floats:
    xy = clean_points(candidates, tr("candidate sites"))
    if len(xy) == 0:
        raise PCenterError(
            tr("There are no candidate sites. Give at least one, or none to place centers freely.")
        )
    if len(xy) > MAX_CANDIDATES:
        raise PCenterError(
            tr(
                "There are {0:,} candidate sites, above the limit of {1:,}. Thin them out, or give an"
                " allowed area instead."
            ).format(len(xy), MAX_CANDIDATES)
        )
    return xy


def _members(geometry: BaseGeometry) -> list[BaseGeometry]:
    if not isinstance(geometry, GeometryCollection):
        return [] if geometry.is_empty else [geometry]
    return [member for part in geometry.geoms for member in _members(part)]
