"""A coordinate system's link to its ellipsoid."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError, ProjError

from ..arrays import Floats
from ..errors import PCenterError
from ..translation import tr

_EARTH_RADIUS = 6_378_137.0


class Frame:
    """Converts between a CRS and longitude and latitude, in degrees, on that CRS's own ellipsoid.

    Without a CRS, or with an engineering one, `geod` is None and coordinates are plain planar units.
    Those of a rotated pole are angular but not geographic.
    """

    def __init__(self, crs: Any = None) -> None:
        self.geod: Geod | None = None
        self.is_geographic = self.is_angular = False
        self.name = tr("no CRS")
        self._transformer: Transformer | None = None
        self._degrees_per_unit = 1.0
        if crs is None:
            return
        try:
            self._read(CRS.from_user_input(crs))
        except (CRSError, ProjError) as error:
            raise PCenterError(
                tr(
                    "The CRS cannot be used ({}). Give one that PROJ knows, such as 'EPSG:4326', or none "
                    "for plain planar coordinates."
                ).format(error)
            ) from error

    def _read(self, crs: CRS) -> None:
        while crs.is_bound or crs.is_compound:
            crs = (crs.source_crs if crs.is_bound else None) or crs.sub_crs_list[0]
        self.name = crs.name
        if crs.is_engineering:
            return
        base = crs.geodetic_crs
        if base is None or not (crs.is_geographic or crs.is_projected):
            raise PCenterError(
                tr("'{}' is not a map CRS. Reproject to a geographic or projected one.").format(crs.name)
            )
        if base.source_crs is not None:  # a rotated pole
            base = base.source_crs
        self.geod = base.get_geod()
        self._degrees_per_unit = round(math.degrees(base.axis_info[0].unit_conversion_factor), 12)
        self.is_angular = crs.is_geographic
        self.is_geographic = crs.is_geographic and crs.source_crs is None
        if not self.is_geographic:
            self._transformer = Transformer.from_crs(crs, base, always_xy=True)

    @property
    def full_turn(self) -> float:
        """360 degrees in the units of a geographic CRS."""
        return 360 / self._degrees_per_unit

    def in_proportion(self, metres_on_earth: float) -> float:
        """The like distance on this ellipsoid; infinite in a plane."""
        return math.inf if self.geod is None else metres_on_earth * self.geod.a / _EARTH_RADIUS

    def to_lonlat(self, xy: Floats) -> Floats:
        """Refuses coordinates that are nowhere on the ellipsoid."""
        lonlat = self.to_lonlat_or_nan(xy)
        wrong = np.isnan(lonlat[:, 0])
        if wrong.any():
            x, y = xy[wrong][0]
            cause = (
                tr(
                    "cannot be longitude and latitude: they may be metres or feet tagged as degrees, or "
                    "swapped"
                )
                if self.is_geographic
                else tr("lie off the globe")
            )
            raise PCenterError(
                tr(
                    "In '{0}' the coordinates ({1:.10g}, {2:.10g}) {3}. Assign the CRS that the data is "
                    "really in."
                ).format(self.name, x, y, cause)
            )
        return lonlat

    def to_lonlat_or_nan(self, xy: Floats) -> Floats:
        lonlat = self._transform(xy, "FORWARD") * self._degrees_per_unit
        lonlat[~((np.abs(lonlat[:, 0]) <= 540) & (np.abs(lonlat[:, 1]) <= 90 + 1e-6))] = np.nan
        lonlat[:, 1] = np.clip(lonlat[:, 1], -90, 90)
        return lonlat

    def from_lonlat(self, lonlat: Floats) -> Floats:
        """Infinite where the CRS cannot show the place."""
        return self._transform(lonlat / self._degrees_per_unit, "INVERSE")

    def _transform(self, xy: Floats, direction: str) -> Floats:
        if self._transformer is None or len(xy) == 0:
            return xy
        x, y = columns(xy)
        return np.column_stack(self._transformer.transform(x, y, direction=direction))


def columns(rows: Floats) -> list[Any]:
    """The columns, for pyproj, which takes an array of one element for a scalar and warns."""
    return [column.tolist() if len(rows) == 1 else np.array(column) for column in rows.T]


def geodesics(geod: Geod, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Azimuths in degrees and lengths in metres between (longitude, latitude) rows, which broadcast."""
    azimuths, _, metres = geod.inv(*columns(np.hstack(np.broadcast_arrays(starts, ends))))
    return np.asarray(azimuths), np.asarray(metres)
