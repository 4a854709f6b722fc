"""The local metric plane in which a problem is solved."""

from __future__ import annotations

import copy
import math

import numpy as np
from pyproj import Geod

from ..arrays import Floats, copied_columns, lengths
from ..errors import PCenterError
from ..geometry.distances import enclosing_circle
from ..translation import tr
from .frame import Frame, columns, geodesics
from .longitudes import Longitudes

_CENTERING_SAMPLE = 4000


class Projection:
    """The azimuthal equidistant plane about `origin`; for a planar frame, only a shift.

    It never shortens a distance, so a cover in the plane is a cover on the ground.
    """

    def __init__(self, frame: Frame, origin: Floats, xs: Floats) -> None:
        """Coordinates go back in the range that `xs` came in, such as 0 to 360."""
        self.frame = frame
        self.origin = origin
        self.longitudes = Longitudes.of(frame)
        self.x_range = np.array([xs.min(), xs.max()])

    @classmethod
    def around(cls, frame: Frame, xy: Floats) -> Projection:
        """The plane about the middle of the smallest circle that holds these points."""
        xs = xy[:, 0]
        if frame.geod is None:
            return cls(frame, (xy.min(axis=0) + xy.max(axis=0)) / 2, xs)
        sample = xy[:: len(xy) // _CENTERING_SAMPLE + 1]
        lon, lat = copied_columns(np.radians(frame.to_lonlat(sample)))
        spokes = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        x, y, z = spokes.min(axis=0) + spokes.max(axis=0)
        plane = cls(frame, np.degrees([math.atan2(y, x), math.atan2(z, math.hypot(x, y))]), xs)
        for _ in range(2):
            middle, _ = enclosing_circle(plane.project(sample))
            plane = plane.about(plane.to_lonlat(middle[None])[0])
        return plane.about(np.round(plane.origin, 6))

    def about(self, origin: Floats) -> Projection:
        moved = copy.copy(self)
        moved.origin = origin
        return moved

    @property
    def definition(self) -> str | None:
        """The plane as a PROJ string."""
        geod = self.frame.geod
        if geod is None:
            return None
        lon, lat = self.origin
        return f"+proj=aeqd +lat_0={lat:.6f} +lon_0={lon:.6f} +a={geod.a:.12g} +b={geod.b:.12g} +units=m"

    def stretch(self, extent: float) -> float:
        """The most that the plane lengthens a distance within `extent` of its origin.

        The ellipsoid is nowhere more curved than a sphere of its polar radius.
        """
        if self.frame.geod is None or extent <= 0:
            return 1.0
        angle = extent / self.frame.geod.b
        # Past a hemisphere a disc no longer holds the geodesics between its points.
        return angle / math.sin(angle) if angle < math.pi / 2 else math.inf

    def project(self, xy: Floats) -> Floats:
        if self.frame.geod is None or len(xy) == 0:
            return xy - self.origin
        return self.from_lonlat(self.frame.to_lonlat(xy))

    def unproject(self, uv: Floats) -> Floats:
        if self.frame.geod is None or len(uv) == 0:
            return uv + self.origin
        xy = self.frame.from_lonlat(self.to_lonlat(uv))
        return self.longitudes.near(xy, self.longitudes.middle_for(self.x_range))

    def from_lonlat(self, lonlat: Floats) -> Floats:
        azimuths, metres = geodesics(self.geod, self.origin[None], lonlat)
        angles = np.radians(azimuths)
        return np.column_stack([metres * np.sin(angles), metres * np.cos(angles)])

    def to_lonlat(self, uv: Floats) -> Floats:
        azimuths = np.degrees(np.arctan2(*copied_columns(uv)))
        journeys = np.column_stack([np.broadcast_to(self.origin, uv.shape), azimuths, lengths(uv)])
        lon, lat, _ = self.geod.fwd(*columns(journeys))
        return np.column_stack([lon, lat])

    @property
    def geod(self) -> Geod:
        if self.frame.geod is None:
            raise PCenterError(tr("Planar coordinates have no longitude and latitude. Give a CRS."))
        return self.frame.geod
