"""The demand of a case, with its sites and its travel. Nothing here imports the library."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from pyproj import Proj

from .towns import Streets

LONLAT = "EPSG:4326"
SPHERE_RADIUS = 6_371_000.0
ON_A_SPHERE = f"+proj=longlat +R={SPHERE_RADIUS:.0f} +type=crs"


@dataclass(frozen=True)
class Shape:
    """Planar coordinates, or longitudes and latitudes if it has a `crs`.

    The demand is its `features` where it has any, and `geometry` is then all of them, or along
    streets their extent. `options` go to the
    question as they are. `costs` has a row for each candidate and a column for each feature.
    """

    geometry: shapely.Geometry
    crs: str | None = None
    features: list[shapely.Geometry] | None = None
    options: dict[str, Any] = field(default_factory=dict)
    streets: Streets | None = None
    costs: np.ndarray | None = None

    @classmethod
    def of_points(
        cls, xy: np.ndarray, crs: str | None, costs: np.ndarray | None = None, **options: Any
    ) -> Shape:
        return cls(shapely.multipoints(xy), crs, list(shapely.points(xy)), options, costs=costs)

    @classmethod
    def along(cls, streets: Streets, features: list[shapely.Geometry], **options: Any) -> Shape:
        return cls(shapely.box(*shapely.total_bounds(features)), LONLAT, features, options, streets)

    @property
    def demand(self) -> shapely.Geometry | list[shapely.Geometry]:
        return self.geometry if self.features is None else self.features

    def in_plane(self) -> shapely.Geometry:
        """For the baselines, which know no ellipsoid: azimuthal equidistant about the middle."""
        if self.crs is None:
            return self.geometry
        projection = self._projection()
        return shapely.transform(self.geometry, lambda xy: np.column_stack(projection(*xy.T)))

    def from_plane(self, xy: np.ndarray) -> np.ndarray:
        return xy if self.crs is None else np.column_stack(self._projection()(*xy.T.tolist(), inverse=True))

    def _projection(self) -> Proj:
        middle = self.geometry.envelope.centroid
        return Proj(proj="aeqd", lon_0=middle.x, lat_0=middle.y, ellps="WGS84")
