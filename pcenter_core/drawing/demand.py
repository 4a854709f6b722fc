"""Demand sorted into areas, lines and points."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from shapely.geometry import GeometryCollection, MultiPoint
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..arrays import Floats, no_points
from ..errors import PCenterError
from ..geodesy.frame import Frame
from ..geodesy.graticule import along_graticule
from ..geodesy.longitudes import Longitudes
from ..geodesy.measures import ground_area, ground_length
from ..geometry.shapes import coordinate_lists, parts
from ..stopping import check_stop
from ..translation import tr


@dataclass(frozen=True, eq=False)
class Demand:
    """Overlapping areas and lines count once; repeated points count each time."""

    areas: BaseGeometry
    lines: BaseGeometry
    points: Floats

    @classmethod
    def of(cls, geometries: Iterable[BaseGeometry], longitudes: Longitudes) -> Demand:
        areas: list[BaseGeometry] = []
        lines: list[BaseGeometry] = []
        points = [no_points()]
        for geometry in geometries:
            check_stop()
            if geometry.geom_type == "MultiPolygon" and not geometry.is_empty:
                areas.append(geometry)
                continue
            for part in parts(geometry):
                if "Point" in part.geom_type:
                    points += coordinate_lists(part)
                else:
                    (areas if part.geom_type == "Polygon" else lines).append(part)
        return cls(longitudes.union(areas), longitudes.union([unary_union(lines)]), np.vstack(points))

    def geometry(self, longitudes: Longitudes | None = None) -> BaseGeometry:
        """One geometry; a collection only where there are several kinds, or none."""
        points = MultiPoint(self.points) if len(self.points) else MultiPoint()
        areas = self.areas if longitudes is None else along_graticule(longitudes, self.areas)
        kinds = [kind for kind in (areas, self.lines, points) if not kind.is_empty]
        return kinds[0] if len(kinds) == 1 else GeometryCollection(kinds)

    def share_left_of(self, whole: Demand, frame: Frame) -> float:
        """The share of the whole outside this part: of its area, else of its length, else of its points."""
        if area := ground_area(frame, whole.areas):
            share = ground_area(frame, self.areas) / area
        elif length := ground_length(frame, whole.lines):
            share = ground_length(frame, self.lines) / length
        elif len(whole.points):
            share = len(self.points) / len(whole.points)
        else:
            raise PCenterError(tr("There is no demand to cover. Give a geometry that has a weight above 0."))
        return max(1 - share, 0.0)

    def xs(self) -> Floats:
        """Coordinates that span the demand's range of x."""
        spans = [kind.bounds[::2] for kind in (self.areas, self.lines) if not kind.is_empty]
        return np.concatenate([*spans, self.points[:, 0]])
