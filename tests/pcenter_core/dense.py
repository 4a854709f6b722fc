"""An independent judge: dense samples of geometry, measured with nothing but pyproj and shapely."""

import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import shapely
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
        rows = database.execute("SELECT coalesce(name, 'Unnamed ' || rowid), geom FROM countries").fetchall()
    return {name: wkb.loads(_as_wkb(blob)) for name, blob in rows}


def _as_wkb(blob):
    if blob.startswith(b"GP"):
        envelope_bytes = [0, 32, 48, 48, 64]
        return blob[8 + envelope_bytes[blob[3] >> 1 & 7] :]
    # QGIS 3.40 stores two countries as SpatiaLite does, with a marker in place of each byte order.
    return b"\x01" + blob[39:-1].replace(b"\x69\x03\x00\x00\x00", b"\x01\x03\x00\x00\x00")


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


def _outlines(geometry, along):
    """Each ring, line and point in order: every vertex, and points evenly between."""
    everything = pieces(geometry)
    total = sum(piece.length for piece in everything) or 1
    for piece in everything:
        for path in [piece.exterior, *piece.interiors] if piece.geom_type == "Polygon" else [piece]:
            xy = np.array(path.coords)[:, :2]
            travelled = np.r_[0, np.cumsum(np.linalg.norm(np.diff(xy, axis=0), axis=1))]
            stops = np.union1d(travelled, np.linspace(0, travelled[-1], int(along * path.length / total) + 2))
            yield np.column_stack([np.interp(stops, travelled, column) for column in xy.T])


def _grids(geometry, across):
    """Each polygon with a grid of points in it."""
    everything = pieces(geometry)
    total = sum(piece.length for piece in everything)
    for piece in everything:
        if piece.geom_type == "Polygon":
            west, south, east, north = piece.bounds
            count = int(across * np.sqrt(piece.length / total)) + 2
            grid = np.meshgrid(np.linspace(west, east, count), np.linspace(south, north, count))
            grid = np.stack(grid, axis=-1).reshape(-1, 2)
            yield piece, grid[holds(piece, grid)]


def sample(geometry, along=3000, across=40):
    """Every vertex, points evenly along the edges, and a grid within the polygons."""
    return np.vstack(
        [np.empty((0, 2)), *_outlines(geometry, along), *(xy for _, xy in _grids(geometry, across))]
    )


def holds(geometry, xy):
    x, y = np.array(xy, dtype=float).reshape(-1, 2).T
    if hasattr(shapely, "intersects_xy"):
        shapely.prepare(geometry)
        return shapely.intersects_xy(geometry, x, y)
    prepared = prep(geometry)
    return np.array([prepared.intersects(Point(*at)) for at in zip(x, y)], dtype=bool)


def true_radius(demand, centers, crs, along=3000, across=40):
    """The largest distance from the demand to its nearest center: a sample, then zooms on its worst."""
    best = _worst_on_outlines(list(_outlines(demand, along)), centers, crs)
    window = np.stack(np.meshgrid(*[np.linspace(-1, 1, 7)] * 2), axis=-1).reshape(-1, 2)
    for piece, grid in _grids(demand, across):
        if len(grid) == 0:
            continue
        west, south, east, north = piece.bounds
        away = distance_table(grid, centers, crs).min(axis=1)
        starts = np.flatnonzero(away > 0.85 * best)
        for start in {away.argmax(), *starts[:: len(starts) // 12 + 1]} if len(starts) else ():
            at, span = grid[start], np.array([east - west, north - south]) / 15
            for _ in range(14):
                nearby = at + span * window
                reached = np.nan_to_num(distance_table(nearby, centers, crs).min(axis=1))
                farthest = next(k for k in np.argsort(-reached) if holds(piece, nearby[k]))
                at, span, best = nearby[farthest], span / 2, max(best, reached[farthest])
    return float(best)


def _worst_on_outlines(outlines, centers, crs):
    """Where the nearest center changes between two samples, bisects for the place."""
    points = np.vstack(outlines)
    table = distance_table(points, centers, crs)
    owners, best = table.argmin(axis=1), table.min(axis=1).max()
    changes = np.setdiff1d(np.flatnonzero(np.diff(owners)), np.cumsum([len(xy) for xy in outlines]) - 1)
    first, last = points[changes], points[changes + 1]
    for _ in range(20 if len(changes) else 0):
        middle = (first + last) / 2
        table = distance_table(middle, centers, crs)
        same, best = (table.argmin(axis=1) == owners[changes])[:, None], max(best, table.min(axis=1).max())
        first, last = np.where(same, middle, first), np.where(same, last, middle)
    return best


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
