"""The demand of each case, by name."""

from __future__ import annotations

import csv
import json
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from pyproj import Proj
from shapely.geometry import shape as from_geojson

WORLD_MAP = Path("/usr/share/qgis/resources/data/world_map.gpkg")
LONLAT = "EPSG:4326"
IN_PLANE = "-plane"

RECORDS = "records.csv"
DATA_FILES = {
    "america": "benchmark_shapes.geojson",
    "cesaro": "benchmark_shapes.geojson",
    "holes": "benchmark_shapes.geojson",
    "Dublin": "dublin_ohio.geojson",
    "Houston": "houston.geojson",
    "pr439": "pr439.csv",
    "pr1002": "pr1002.csv",
    "usa13509": "usa13509.csv",
}
DISK_SIDES = 1024
COAST_VERTICES = 500_000


@dataclass(frozen=True)
class Shape:
    """Planar coordinates, or longitudes and latitudes if it has a `crs`."""

    geometry: shapely.Geometry
    crs: str | None = None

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


def is_available(name: str, data: Path | None) -> bool:
    return name not in DATA_FILES or (data is not None and (data / DATA_FILES[name]).exists())


def load_shape(name: str, data: Path | None) -> Shape:
    if name in DATA_FILES and data is not None:
        return _read(name, data / DATA_FILES[name])
    if name == "square":
        return Shape(shapely.box(0, 0, 1, 1))
    if name == "disk":
        # Circumscribed, so that whatever covers it covers the true disk.
        return Shape(shapely.Point(0, 0).buffer(1 / np.cos(np.pi / DISK_SIDES), quad_segs=DISK_SIDES // 4))
    if name.startswith("coast-"):
        return _coast(int(name.removeprefix("coast-")))
    if name.endswith(IN_PLANE):
        return Shape(_country(name.removesuffix(IN_PLANE)).in_plane())
    return _country(name)


def load_records(data: Path | None) -> dict[tuple[str, int], float]:
    """The best published radius for each shape and p."""
    if data is None or not (data / RECORDS).exists():
        return {}
    with (data / RECORDS).open(newline="", encoding="utf-8") as file:
        return {(row["shape"], int(row["p"])): float(row["radius"]) for row in csv.DictReader(file)}


def _read(name: str, path: Path) -> Shape:
    if path.suffix == ".csv":
        return Shape(shapely.multipoints(np.loadtxt(path, delimiter=",", skiprows=1)))
    features = json.loads(path.read_text(encoding="utf-8"))["features"]
    planar = [feature for feature in features if feature["properties"].get("name") == name]
    geometry = shapely.union_all([from_geojson(feature["geometry"]) for feature in planar or features])
    return Shape(geometry, None if planar else LONLAT)


def _country(name: str) -> Shape:
    with closing(sqlite3.connect(f"file:{WORLD_MAP}?immutable=1", uri=True)) as database:
        (blob,) = database.execute("SELECT geom FROM countries WHERE name = ?", [name]).fetchone()
    envelope_bytes = (0, 32, 48, 48, 64)[blob[3] >> 1 & 7]
    return Shape(shapely.from_wkb(blob[8 + envelope_bytes :]), LONLAT)


def _coast(vertices: int) -> Shape:
    """One island, about 150 km across and ragged at every scale, traced with more or fewer vertices."""
    frequencies = np.arange(1, COAST_VERTICES // 2 + 1)
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, len(frequencies))
    noise = np.fft.irfft(np.r_[0, np.exp(1j * phases) / frequencies**1.4])
    angles = np.linspace(0, 2 * np.pi, COAST_VERTICES, endpoint=False)
    outline = 0.7 * np.exp(0.25 * noise / noise.std() + 1j * angles)[:: COAST_VERTICES // vertices]
    return Shape(shapely.Polygon(np.column_stack([outline.real - 30, outline.imag + 40])), LONLAT)
