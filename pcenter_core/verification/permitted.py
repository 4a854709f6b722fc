"""Where a new center may stand."""

from __future__ import annotations

from typing import Any

import numpy as np
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union
from shapely.prepared import prep

from ..arrays import Bools, Floats
from ..inputs import clean_geometries, clean_points
from ..shapes import polygons
from .pieces import Pieces
from .survey import Survey
from .verdict import RejectedError


class Permitted:
    """In the allowed area, not inside the excluded one, and among the candidates, where each is given."""

    def __init__(self, survey: Survey, allowed: Any, excluded: Any, candidates: Any) -> None:
        self._survey = survey
        self._is_bounded = allowed is not None
        self._area = _area(excluded, "excluded area")
        if self._is_bounded:
            self._area = _area(allowed, "allowed area").difference(self._area)
        self._prepared = None if self._area.is_empty else prep(self._area)
        outline = Pieces([self._area], [1])
        self.edges = outline.edges[:, :4]
        self._laps = survey.laps(outline.vertices)
        self.ring_starts = np.array(
            [ring.coords[0] for part in polygons(self._area) for ring in (part.exterior, *part.interiors)]
        ).reshape(-1, 2)
        self.candidates = None if candidates is None else clean_points(candidates, "candidates")

    def admits(self, xy: Floats) -> Bools:
        """Whether the areas admit each place."""
        if self._prepared is None:
            return np.full(len(xy), not self._is_bounded)
        test = self._prepared.intersects if self._is_bounded else self._prepared.contains
        west, south, east, north = self._area.bounds
        within = np.zeros(len(xy), dtype=bool)
        for lap in self._laps:
            shifted = xy + np.array([lap, 0])
            for row in np.flatnonzero(((shifted >= [west, south]) & (shifted <= [east, north])).all(axis=1)):
                self._survey.clock.check()
                within[row] |= test(Point(shifted[row]))
        return within == self._is_bounded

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
                raise RejectedError("The center at {} is not one of the candidate sites.", strays[0])


def _area(given: Any, name: str) -> BaseGeometry:
    geometries = [] if given is None else clean_geometries(given, name)[0]
    return unary_union([part for geometry in geometries for part in polygons(geometry)])
