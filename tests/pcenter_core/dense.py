"""An independent judge: dense samples of geometry, measured with nothing but pyproj and shapely."""

import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from pyproj import CRS, Transformer
from shapely import wkb
from shapely.geometry import Point
from shapely.ops import transform
from shapely.prepared import prep

WORLD_MAP = Path("/usr/share/qgis/resources/data/world_map.gpkg")


@cache
def countries():
    """Natural Earth's countries in EPSG:4326 by name, as QGIS ships them."""
    if not WORLD_MAP.exists():
        pytest.skip("QGIS's world map is not installed")
    with closing(sqlite3.connect(f"file:{WORLD_MAP}?immutable=1", uri=True)) as database:
        rows = database.execute("SELECT name, geom FROM countries").fetchall()
    envelope_bytes = [0, 32, 48, 48, 64]
    return {name: wkb.loads(blob[8 + envelope_bytes[blob[3] >> 1 & 7] :]) for name, blob in rows}


@cache
def _transformer(source, target):
    return Transformer.from_crs(source, target, always_xy=True)


def reproject(geometry, source, target):
    return transform(_transformer(source, target).transform, geometry)


def convert(xy, source, target):
    x, y = np.asarray(xy, dtype=float).reshape(-1, 2).T
    return np.column_stack(_transformer(source, target).transform(x.tolist(), y.tolist()))


@cache
def _ellipsoid(crs):
    """The CRS's own longitudes and latitudes, in degrees, and its Geod."""
    geod = CRS(crs).get_geod()
    base = CRS(crs).geodetic_crs
    return base.to_wkt(), np.degrees(base.axis_info[0].unit_conversion_factor), geod


def distance_table(points, centers, crs):
    """True distances, with a row for each point and a column for each center."""
    points, centers = (np.asarray(xy, dtype=float).reshape(-1, 2) for xy in (points, centers))
    if crs is None:
        return np.linalg.norm(points[:, None] - centers, axis=2)
    base, degrees, geod = _ellipsoid(crs)
    here, there = (convert(xy, crs, base) * degrees for xy in (points, centers))
    pairs = np.hstack([np.repeat(here, len(there), axis=0), np.tile(there, (len(here), 1))])
    pairs[:, 1::2] = pairs[:, 1::2].clip(-90, 90)
    return np.array(geod.inv(*pairs.T.tolist())[2]).reshape(len(here), len(there))


def pieces(geometry):
    if isinstance(geometry, (list, tuple)) or hasattr(geometry, "geoms"):
        return [piece for member in getattr(geometry, "geoms", geometry) for piece in pieces(member)]
    return [] if geometry is None or geometry.is_empty else [geometry]


def sample(geometry, along=3000, across=40):
    """Every vertex, points evenly along the edges, and a grid within the polygons."""
    found, everything = [np.empty((0, 2))], pieces(geometry)
    total = sum(piece.length for piece in everything)
    for piece in everything:
        is_area = piece.geom_type == "Polygon"
        for path in [piece.exterior, *piece.interiors] if is_area else [piece]:
            xy = np.array(path.coords)[:, :2]
            found.append(xy)
            if path.length > 0:
                travelled = np.r_[0, np.cumsum(np.linalg.norm(np.diff(xy, axis=0), axis=1))]
                stops = np.linspace(0, travelled[-1], int(along * path.length / total) + 2)
                found.append(np.column_stack([np.interp(stops, travelled, column) for column in xy.T]))
        if is_area:
            west, south, east, north = piece.bounds
            count = int(across * np.sqrt(piece.length / total)) + 2
            grid = np.meshgrid(np.linspace(west, east, count), np.linspace(south, north, count))
            grid = np.stack(grid, axis=-1).reshape(-1, 2)
            found.append(grid[holds(piece, grid)])
    return np.vstack(found)


def holds(geometry, xy):
    prepared = prep(geometry)
    return np.array([prepared.intersects(Point(x, y)) for x, y in xy], dtype=bool)


def true_radius(demand, centers, crs, **density):
    """The largest distance from the demand to its nearest center: a sample, then zooms on its worst."""
    points = sample(demand, **density)
    away = distance_table(points, centers, crs).min(axis=1)
    best = away.max()
    window = np.stack(np.meshgrid(*[np.linspace(-1, 1, 7)] * 2), axis=-1).reshape(-1, 2)
    for piece in pieces(demand):
        if piece.geom_type != "Polygon":
            continue
        west, south, east, north = piece.bounds
        within = np.flatnonzero(((points > [west, south]) & (points < [east, north])).all(axis=1))
        starts = within[away[within] > 0.9 * best]
        for start in starts[:: len(starts) // 12 + 1]:
            at, span = points[start], np.array([east - west, north - south]) / 15
            for _ in range(12):
                nearby = at + span * window
                nearby = np.vstack([at, nearby[holds(piece, nearby)]])
                reached = distance_table(nearby, centers, crs).min(axis=1)
                at, span, best = nearby[reached.argmax()], span / 2, max(best, reached.max())
    return float(best)


def assert_true_radius(result, demand, crs, **density):
    """The result's radius is never below the sample's, and within 0.1% of it."""
    sampled = true_radius(demand, np.vstack([result.centers, result.existing]), crs, **density)
    assert sampled * (1 - 1e-9) <= result.radius <= sampled * 1.001
    assert result.lower_bound <= result.radius


def assert_same_answer(result, twin, gap, scale=1.0):
    """Both are proven to the gap, and their brackets share a value."""
    assert (result.status, twin.status) == ("proven", "proven")
    assert max(result.gap, twin.gap) <= gap * (1 + 1e-6)
    assert max(result.lower_bound, twin.lower_bound * scale) <= min(result.radius, twin.radius * scale) * (
        1 + 1e-7
    )
