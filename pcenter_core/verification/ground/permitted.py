"""Where a new center may stand."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.spatial import cKDTree
from shapely.geometry import MultiPolygon, Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union
from shapely.prepared import prep

from ...arrays import Bools, Floats, Ints, no_points
from ...geodesy.distances import in_space
from ...geometry.shapes import coordinate_lists, polygons
from ...inputs import clean_geometries, clean_points
from ...translation import tr
from ..verdict import RejectedError
from .pieces import Pieces
from .survey import Survey


class Permitted:
    """In the region and the allowed area, not inside the excluded one, and among the candidates.

    Each holds only where it is given. A center is tested against each on its own.
    `candidates` holds all that were given, and `admitted` the indices of those that the areas admit.
    """

    def __init__(self, survey: Survey, region: Any, allowed: Any, excluded: Any, candidates: Any) -> None:
        self._survey = survey
        given = {"region": region, tr("allowed area"): allowed, tr("excluded area"): excluded}
        areas = dict(zip(given, survey.sheet.lay([area_of(area, name) for name, area in given.items()])))
        forbidden = areas.pop(tr("excluded area"))
        limits = {name: area for name, area in areas.items() if given[name] is not None}
        self._rules = {
            tr("outside the {}").format(name): _Ground(survey, [area]) for name, area in limits.items()
        }
        self._rules[tr("in an excluded area")] = _Ground(survey, [], forbidden)
        self.limits, self.forbidden = list(limits.values()), forbidden
        self._ground = _Ground(survey, self.limits, forbidden)
        self.edges = Pieces([self._ground.area], [1]).edges[:, :4]
        rings = [ring for part in polygons(self._ground.area) for ring in coordinate_lists(part)]
        self.ring_starts = np.array([ring[0] for ring in rings]).reshape(-1, 2)
        self.candidates = None if candidates is None else clean_points(candidates, tr("candidates"))
        given_xy = no_points() if self.candidates is None else self.candidates
        # Free centers can come ever nearer to excluded ground, but a candidate on its edge is out.
        self._is_clear = ~_Ground(survey, [forbidden]).admits(given_xy)
        self.admitted = np.flatnonzero(self._is_clear & self.admits(given_xy))

    def admits(self, xy: Floats) -> Bools:
        """Whether the areas together admit each place."""
        return self._ground.admits(xy)

    def require(self, centers: Floats) -> None:
        survey = self._survey
        for fault, rule in self._rules.items():
            for center in centers[~rule.admits(centers)]:
                if rule.area.is_empty or survey.snap(center, rule.area.boundary)[1] > survey.slack:
                    raise RejectedError(tr("The center at {{}} is {}.").format(fault), center)
        if self.candidates is not None:
            _, away = survey.nearest(survey.spots(self.candidates[self._is_clear]), survey.spots(centers))
            strays = centers[away[:, 0] > survey.slack]
            if len(strays):
                raise RejectedError(
                    tr("The center at {} is not one of the permitted candidate sites."), strays[0]
                )

    def require_chosen(self, centers: Floats, chosen: Ints) -> None:
        """Each center is the candidate that its index names."""
        survey, candidates = self._survey, no_points() if self.candidates is None else self.candidates
        if len(chosen) != len(centers) or not np.isin(chosen, np.arange(len(candidates))).all():
            raise RejectedError(tr("The result's chosen candidates are not among those given, one a center."))
        named = chosen.astype(int)
        away = survey.chords(survey.spots(candidates[named]), survey.spots(centers))
        if len(strays := centers[(away > survey.slack) | ~self._is_clear[named]]):
            raise RejectedError(tr("The center at {} is not the candidate site that it names."), strays[0])

    def require_each_once(self, centers: Floats, chosen: Ints | None) -> None:
        """No candidate stands for two centers. Call it once the centers are known to be candidates."""
        if self.candidates is None or len(centers) == 0:
            return
        survey, options = self._survey, self.candidates[self._is_clear]
        if chosen is not None:
            near = chosen.astype(int)[:, None].tolist()
        else:
            known, places = (in_space(survey.geod, survey.spots(xy)) for xy in (options, centers))
            near = list(cKDTree(known).query_ball_point(places, survey.slack))
        columns, firsts = np.concatenate(near).astype(int), np.cumsum([0, *map(len, near)])
        pairs = csr_matrix((np.ones(len(columns)), columns, firsts), (len(centers), len(self.candidates)))
        if len(extra := centers[maximum_bipartite_matching(pairs, perm_type="column") < 0]):
            raise RejectedError(tr("The candidate site at {} is used more than once."), extra[0])


class _Ground:
    """What lies in all the limits and not inside the forbidden area. The outline of `area` is its edge."""

    def __init__(
        self, survey: Survey, limits: list[BaseGeometry], forbidden: BaseGeometry | None = None
    ) -> None:
        self._sheet = survey.sheet
        forbidden = forbidden or MultiPolygon()
        if not limits and not forbidden.is_empty and self._sheet.world is not None:
            # Cut from the whole world, excluded ground has no edge along the antimeridian or at a pole.
            limits = [self._sheet.world]
        self._is_bounded = bool(limits)
        self.area = forbidden
        if limits:
            shared = reduce(lambda one, other: MultiPolygon(polygons(one.intersection(other))), limits)
            self.area = shared if forbidden.is_empty else shared.difference(forbidden)
        self._prepared = None if self.area.is_empty else prep(self.area)

    def admits(self, xy: Floats) -> Bools:
        if self._prepared is None:
            return np.full(len(xy), not self._is_bounded)
        if self._is_bounded:
            return self._where(self._prepared.intersects, xy)
        return ~self._where(self._prepared.contains, xy)

    def _where(self, test: Callable[[Point], bool], xy: Floats) -> Bools:
        low, high = np.reshape(self.area.bounds, (2, 2))
        found = np.zeros(len(xy), dtype=bool)
        for spelling in self._sheet.spellings(xy, (low[0] + high[0]) / 2):
            for row in np.flatnonzero(((spelling >= low) & (spelling <= high)).all(axis=1)):
                found[row] |= test(Point(spelling[row]))
        return found


def area_of(given: Any, name: str) -> BaseGeometry:
    geometries = [] if given is None else clean_geometries(given, name)[0]
    return unary_union([part for geometry in geometries for part in polygons(geometry)])
