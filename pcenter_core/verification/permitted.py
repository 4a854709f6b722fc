"""Where a new center may stand."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from shapely.affinity import translate
from shapely.geometry import MultiPolygon, Point, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union
from shapely.prepared import prep

from ..arrays import Bools, Floats
from ..inputs import clean_geometries, clean_points
from ..shapes import coordinate_lists, polygons
from .pieces import Pieces
from .survey import Survey
from .verdict import RejectedError


class Permitted:
    """In the allowed area, not inside the excluded one, and among the candidates, where each is given."""

    def __init__(self, survey: Survey, allowed: Any, excluded: Any, candidates: Any) -> None:
        self._survey = survey
        turn = survey.frame.full_turn
        # Cut from the whole world, excluded ground has no edge along the antimeridian or at a pole.
        self._world = box(-turn / 2, -turn / 4, turn / 2, turn / 4) if survey.frame.is_geographic else None
        forbidden = self._read(excluded, "excluded area")
        within = None if forbidden.is_empty else self._world
        if allowed is not None:
            within = self._read(allowed, "allowed area")
        self._is_bounded = within is not None
        self._area = forbidden if within is None else within.difference(forbidden)
        self._prepared = None if self._area.is_empty else prep(self._area)
        outline = Pieces([self._area], [1])
        self.edges = outline.edges[:, :4]
        self._laps = survey.laps(outline.vertices)
        rings = [ring for part in polygons(self._area) for ring in coordinate_lists(part)]
        self.ring_starts = np.array([ring[0] for ring in rings]).reshape(-1, 2)
        self.candidates = None if candidates is None else clean_points(candidates, "candidates")
        if self.candidates is not None and not forbidden.is_empty:
            # Free centers can come ever nearer to excluded ground, but a candidate on its edge is out.
            self.candidates = self.candidates[
                ~self._where(prep(forbidden).intersects, forbidden, self.candidates)
            ]

    def admits(self, xy: Floats) -> Bools:
        """Whether the areas admit each place."""
        if self._prepared is None:
            return np.full(len(xy), not self._is_bounded)
        if self._is_bounded:
            return self._where(self._prepared.intersects, self._area, xy)
        return ~self._where(self._prepared.contains, self._area, xy)

    def require(self, centers: Floats) -> None:
        survey = self._survey
        for center in centers[~self.admits(centers)]:
            if self._area.is_empty or survey.snap(center, self._area.boundary, self._laps)[1] > survey.slack:
                raise RejectedError(
                    "The center at {} is outside the allowed area or in an excluded one.", center
                )
        if self.candidates is not None:
            _, away = survey.nearest(survey.spots(self.candidates), survey.spots(centers))
            strays = centers[away[:, 0] > survey.slack]
            if len(strays):
                raise RejectedError(
                    "The center at {} is not one of the permitted candidate sites.", strays[0]
                )

    def _read(self, given: Any, name: str) -> BaseGeometry:
        """One area, with any longitudes from -180 to 180."""
        geometries = [] if given is None else clean_geometries(given, name)[0]
        area = unary_union([part for geometry in geometries for part in polygons(geometry)])
        if self._world is None or area.is_empty or self._world.covers(area.envelope):
            return area
        self._survey.spots(np.reshape(area.bounds, (2, 2)))  # refuses what is not on the globe
        copies = [translate(area, lap * self._survey.frame.full_turn) for lap in (-1, 0, 1)]
        return MultiPolygon(polygons(unary_union(copies).intersection(self._world)))

    def _where(self, test: Callable[[Point], bool], area: BaseGeometry, xy: Floats) -> Bools:
        low, high = np.reshape(area.bounds, (2, 2))
        found = np.zeros(len(xy), dtype=bool)
        for lap in self._laps:
            shifted = xy + np.array([lap, 0])
            for row in np.flatnonzero(((shifted >= low) & (shifted <= high)).all(axis=1)):
                found[row] |= test(Point(shifted[row]))
        return found
