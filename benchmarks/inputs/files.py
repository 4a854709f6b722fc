"""Readers of the files in the data folder."""

from __future__ import annotations

import csv
import json
from pathlib import Path

import numpy as np
import shapely
from scipy.sparse.csgraph import shortest_path
from shapely.geometry import shape as from_geojson

from .shape import LONLAT, Shape
from .towns import Streets
from .world import features

# In km/h, by the start of `highway`, for streets without a `maxspeed`.
SPEEDS = {"motorway": 90.0, "trunk": 70.0, "primary": 50.0, "secondary": 45.0, "tertiary": 40.0}
OTHER_SPEED = 30.0
LARGEST_PLACES = 500


def table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def region(path: Path, name: str) -> Shape:
    """The planar feature of that name, or else all features on the map."""
    found = json.loads(path.read_text(encoding="utf-8"))["features"]
    planar = [feature for feature in found if feature["properties"].get("name") == name]
    geometry = shapely.union_all([from_geojson(feature["geometry"]) for feature in planar or found])
    return Shape(geometry, None if planar else LONLAT)


def point_set(path: Path, are_candidates: bool) -> Shape:
    xy = np.loadtxt(path, delimiter=",", skiprows=1)
    return Shape(shapely.multipoints(xy), options={"candidates": xy} if are_candidates else {})


def places(path: Path, has_candidates: bool) -> Shape:
    rows = _numbers(table(path), "X", "Y", "pop_max")
    xy, people = rows[:, :2], rows[:, 2].clip(0)
    sites = {"candidates": xy[np.argsort(-people, kind="stable")[:LARGEST_PLACES]]} if has_candidates else {}
    return Shape.of_points(xy, LONLAT, population=people, **sites)


def coquimbo(path: Path, is_timed: bool, by_zone: bool) -> Shape:
    lines, directions, kinds, limits = zip(
        *features(path, "SELECT geometry, oneway, highway, maxspeed FROM roads")
    )
    oneway = np.array([{"yes": 1, "-1": -1}.get(direction, 0) for direction in directions])
    speeds = [
        limit or SPEEDS.get((kind or "").split("_")[0], OTHER_SPEED) for kind, limit in zip(kinds, limits)
    ]
    streets = Streets(np.array(lines), oneway, np.array(speeds) if is_timed else None)
    if not by_zone:
        return Shape.along(streets, list(lines))
    zones, people = zip(*features(path, "SELECT geometry, population FROM zones"))
    return Shape.along(streets, list(zones), population=list(people))


def san_francisco(folder: Path) -> Shape:
    stores, tracts = table(folder / "stores.csv"), table(folder / "tracts.csv")
    metres = {(row["store"], row["tract"]): float(row["metres"]) for row in table(folder / "matrix.csv")}
    return Shape.of_points(
        _numbers(tracts, "lon", "lat"),
        LONLAT,
        np.array([[metres[store["store"], tract["tract"]] for tract in tracts] for store in stores]),
        candidates=_numbers(stores, "lon", "lat"),
        population=_numbers(tracts, "population")[:, 0],
    )


def pmed(path: Path) -> Shape:
    """Of an edge that is listed twice, the last counts."""
    (count, _, _), *edges = np.loadtxt(path, dtype=int)
    graph = np.zeros((count, count))
    for first, second, cost in edges:
        graph[first - 1, second - 1] = graph[second - 1, first - 1] = cost
    return _on_matrix(shortest_path(graph))


def capacitated(path: Path) -> Shape:
    numbers = np.array(path.read_text().split(), dtype=float)
    *costs, population, capacity = numbers[2:].reshape(-1, int(numbers[0]))
    return _on_matrix(np.array(costs), population=population, capacity=capacity)


def _on_matrix(costs: np.ndarray, **options: np.ndarray) -> Shape:
    """The vertices have no coordinates, so they stand in a row."""
    xy = np.column_stack([np.arange(len(costs)), np.zeros(len(costs))])
    return Shape.of_points(xy, None, costs, candidates=xy, **options)


def _numbers(rows: list[dict[str, str]], *columns: str) -> np.ndarray:
    return np.array([[row[column] for column in columns] for row in rows], dtype=float)
