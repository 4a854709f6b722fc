"""The verifier's own plane."""

from __future__ import annotations

import math
import re

import numpy as np
from pyproj import Geod

from ...arrays import Floats, lengths
from ...geodesy.distances import travel
from ...geodesy.frame import geodesics


class AzimuthalPlane:
    """The azimuthal equidistant projection, which never shortens a distance. Planar spots only shift."""

    def __init__(self, geod: Geod | None, origin: Floats) -> None:
        self._geod, self._origin = geod, origin.reshape(1, 2)

    @classmethod
    def named(cls, geod: Geod | None, definition: str) -> AzimuthalPlane:
        """The one about the origin of a certificate's PROJ string."""
        origin = [re.findall(rf"\+{name}_0=(\S+)", definition)[0] if geod else 0 for name in ("lon", "lat")]
        return cls(geod, np.array(origin, dtype=float))

    def of(self, spots: Floats) -> Floats:
        if self._geod is None or len(spots) == 0:
            return spots - self._origin
        bearings, metres = geodesics(self._geod, self._origin, spots)
        return metres[:, None] * np.column_stack([np.sin(np.radians(bearings)), np.cos(np.radians(bearings))])

    def spots(self, uv: Floats) -> Floats:
        if self._geod is None:
            return uv + self._origin
        return travel(self._geod, self._origin.repeat(len(uv), 0), np.degrees(np.arctan2(*uv.T)), lengths(uv))

    def stretch(self, extent: float) -> float:
        """The most that a length or an area grows within this distance of the origin: θ / sin θ."""
        return float(1 / np.sinc(extent / self._geod.b / math.pi)) if self._geod else 1.0
