"""Where a new center may stand."""

from __future__ import annotations

from functools import reduce
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_bipartite_matching
from shapely.geometry import MultiPolygon, Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union
from shapely.prepared import prep

from ...arrays import Bools, Floats, Ints
from ...geometry.shapes import coordinate_lists, polygons
from ...inputs import clean_geometries, clean_points
from ...translation import tr
from ..verdict import RejectedError
from .metric import Metric
from .pieces import edges_of


class Permitted:
    """In the region and the allowed area, not inside the excluded one, and among the candidates.

    Each holds only where it is given. A center is tested against each on its own.
    `listed` holds all the candidates, and `admitted` the indices of those that the areas admit.
    """

    def __init__(self, metric: Metric, region: Any, allowed: Any, excluded: Any, candidates: Any) -> None:
        self._metric = metric
        given = {"region": region, tr("allowed area"): allowed, tr("excluded area"): excluded}
        areas = dict(zip(given, metric.wrap.fold([area_of(area, name) for name, area in given.items()])))
        forbidden = areas.pop(tr("excluded area"))
        limits = {name: area for name, area in areas.items() if given[name] is not None}
        self._rules = {
            tr("outside the {}").format(name): _Area(metric, [area]) for name, area in limits.items()
        }
        self._rules[tr("in an excluded area")] = _Area(metric, [], forbidden)
        self.limits, self.forbidden = list(limits.values()), forbidden
        self._area = _Area(metric, self.limits, forbidden)
        self.edges = edges_of(self._area.shape)
        rings = [ring for part in polygons(self._area.shape) for ring in coordinate_lists(part)]
        self.ring_starts = np.array([ring[0] for ring in rings]).reshape(-1, 2)
        self.listed = clean_points(candidates, tr("candidates"))
        self.candidates = None if candidates is None else self.listed
        # Free centers can come ever nearer to excluded ground, but a candidate on its edge is out.
        self._is_clear = ~_Area(metric, [forbidden]).admits(self.listed)
        self.admitted = np.flatnonzero(self._is_clear & self.admits(self.listed))
        self.admitted_xy = self.listed[self.admitted]

    def admits(self, xy: Floats) -> Bools:
        """Whether the areas together admit each place."""
        return self._area.admits(xy)

    def admits_spots(self, spots: Floats) -> Bools:
        return self.admits(self._metric.frame.from_lonlat(spots) if self._metric.geod else spots)

    def require(self, centers: Floats) -> None:
        metric = self._metric
        for fault, rule in self._rules.items():
            for center in centers[~rule.admits(centers)]:
                if rule.shape.is_empty or metric.distance_to(center, rule.shape.boundary) > metric.slack:
                    raise RejectedError(tr("The center at {{}} is {}.").format(fault), center)
        if self.candidates is not None:
            _, away = metric.nearest(metric.spots(self.candidates[self._is_clear]), metric.spots(centers))
            if len(strays := centers[away[:, 0] > metric.slack]):
                message = tr("The center at {} is not one of the permitted candidate sites.")
                raise RejectedError(message, strays[0])

    def require_chosen(self, centers: Floats, chosen: Ints) -> None:
        """Each center is the candidate that its index names."""
        metric, candidates = self._metric, self.listed
        if len(chosen) != len(centers) or not np.isin(chosen, np.arange(len(candidates))).all():
            raise RejectedError(tr("The result's chosen candidates are not among those given, one a center."))
        named = chosen.astype(int)
        away = metric.chords(metric.spots(candidates[named]), metric.spots(centers))
        if len(strays := centers[(away > metric.slack) | ~self._is_clear[named]]):
            raise RejectedError(tr("The center at {} is not the candidate site that it names."), strays[0])

    def require_each_once(self, centers: Floats, chosen: Ints | None) -> None:
        """No candidate stands for two centers. Call it once the centers are known to be candidates."""
        if self.candidates is None or len(centers) == 0:
            return
        near: tuple[Ints, Ints]
        if chosen is not None:
            near = np.arange(len(centers)), chosen.astype(int)
        else:
            near = self._metric.coinciding(self.candidates[self._is_clear], centers, self._metric.slack)
        pairs = csr_matrix((np.ones(len(near[0])), near), (len(centers), len(self.candidates)))
        if len(extra := centers[maximum_bipartite_matching(pairs, perm_type="column") < 0]):
            raise RejectedError(tr("The candidate site at {} is used more than once."), extra[0])


class _Area:
    """What lies in all the limits and not inside the forbidden area. The outline of `shape` is its edge."""

    def __init__(
        self, metric: Metric, limits: list[BaseGeometry], forbidden: BaseGeometry | None = None
    ) -> None:
        self._wrap = metric.wrap
        forbidden = forbidden or MultiPolygon()
        if not limits and not forbidden.is_empty and self._wrap.world is not None:
            # Cut from the whole world, excluded ground has no edge along the antimeridian or at a pole.
            limits = [self._wrap.world]
        self._is_bounded = bool(limits)
        self.shape = forbidden
        if limits:
            shared = reduce(lambda one, other: MultiPolygon(polygons(one.intersection(other))), limits)
            self.shape = shared if forbidden.is_empty else shared.difference(forbidden)
        self._prepared = None if self.shape.is_empty else prep(self.shape)

    def admits(self, xy: Floats) -> Bools:
        if self._prepared is None:
            return np.full(len(xy), not self._is_bounded)
        test = self._prepared.intersects if self._is_bounded else self._prepared.contains
        is_in = np.zeros(len(xy), dtype=bool)
        for rows, copies in self._wrap.within_bounds(xy, self.shape):
            is_in[rows] |= np.array([test(Point(copy)) for copy in copies], dtype=bool)
        return is_in if self._is_bounded else ~is_in


def area_of(given: Any, name: str) -> BaseGeometry:
    geometries = [] if given is None else clean_geometries(given, name)[0]
    return unary_union([part for geometry in geometries for part in polygons(geometry)])
