"""Natural Earth's countries, from the world map that comes with QGIS."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from .shape import LONLAT, Shape

WORLD_MAP = Path("/usr/share/qgis/resources/data/world_map.gpkg")
INDIAN_OCEAN = shapely.box(20, -60, 120, 26)


def features(file: Path, query: str, *values: Any) -> list[tuple[Any, ...]]:
    """The rows of a query on a GeoPackage, whose first column is a geometry."""
    with closing(sqlite3.connect(f"file:{file}?immutable=1", uri=True)) as database:
        rows = database.execute(query, values).fetchall()
    envelope_bytes = (0, 32, 48, 48, 64)
    return [(shapely.from_wkb(blob[8 + envelope_bytes[blob[3] >> 1 & 7] :]), *rest) for blob, *rest in rows]


def country_names() -> list[str]:
    """A feature without a name goes by its number."""
    with closing(sqlite3.connect(f"file:{WORLD_MAP}?immutable=1", uri=True)) as database:
        return [name for (name,) in database.execute("SELECT coalesce(name, '#' || fid) FROM countries")]


def country(name: str) -> Shape:
    ((geometry,),) = features(
        WORLD_MAP, "SELECT geom FROM countries WHERE coalesce(name, '#' || fid) = ?", name
    )
    return Shape(geometry, LONLAT)


def land() -> Shape:
    countries = [geometry for (geometry,) in features(WORLD_MAP, "SELECT geom FROM countries")]
    return Shape(shapely.union_all(shapely.make_valid(countries)), LONLAT)


def ocean(is_served_from_land: bool) -> Shape:
    countries = shapely.make_valid(
        [geometry for (geometry,) in features(WORLD_MAP, "SELECT geom FROM countries")]
    )
    shores = shapely.union_all(countries[shapely.intersects(countries, INDIAN_OCEAN)])
    water = max(INDIAN_OCEAN.difference(shores).geoms, key=lambda part: part.area)
    return Shape(water, LONLAT, options={"allowed": shores} if is_served_from_land else {})


def random_points(name: str, count: int, candidates: int) -> Shape:
    """Points in a country with populations from 1 to 100, and any candidate sites among further such."""
    region, rng = country(name).geometry, np.random.default_rng(0)
    low, high = np.reshape(region.bounds, (2, 2))
    xy = rng.uniform(low, high, (int(2 * (count + candidates) * region.envelope.area / region.area), 2))
    xy = xy[shapely.contains_xy(region, *xy.T)]
    sites = {"candidates": xy[count : count + candidates]} if candidates else {}
    return Shape.of_points(xy[:count], LONLAT, population=rng.integers(1, 101, count), **sites)
