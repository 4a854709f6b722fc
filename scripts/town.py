"""Generates the town of the manual's fire-station study: `python3 scripts/town.py FOLDER`.

It writes streets.geojson, with OpenStreetMap's tags and residents, and station.geojson. The town lies where
the equator meets the prime meridian, so that nobody takes it for a real one.
"""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

BLOCK_DEGREES = 0.002
# In blocks from the middle. The river runs between rows 1 and 2.
HALF_WIDTH, HALF_HEIGHT, RIVER_ROW = 21, 16, 1
BRIDGES, FOOTBRIDGES = (0, 14), (-12, -6, 7)
MAIN_ROAD_SPACING, OLD_TOWN = 7, 4
MISSING_SHARE = 0.2
STATION = (0, -3)
# A street in the middle has the most residents, and they thin out toward the edge.
MOST_RESIDENTS, THINNING_BLOCKS = 150, 8

Corner = tuple[int, int]


def write_town(folder: Path) -> None:
    random = np.random.default_rng(3)
    corners = {
        (column, row): _place(column + random.normal(0, 0.13), row + random.normal(0, 0.13))
        for column in range(-HALF_WIDTH, HALF_WIDTH + 1)
        for row in range(-HALF_HEIGHT, HALF_HEIGHT + 1)
        if _is_built(column, row)
    }
    streets = [
        _feature("LineString", [corners[start], corners[end]], {**tags, "residents": _residents(start)})
        for start, end in _blocks(corners)
        if (tags := _tags(start, end, random.random()))
    ]
    station = _feature("Point", corners[STATION], {"name": "Old station"})
    for name, features in (("streets", streets), ("station", [station])):
        collection = {"type": "FeatureCollection", "features": features}
        (folder / f"{name}.geojson").write_text(json.dumps(collection), encoding="utf-8")


def _is_built(column: int, row: int) -> bool:
    lobes = 0.86 + 0.14 * math.cos(5 * math.atan2(row, column) + 1)
    return math.hypot(column / HALF_WIDTH, row / HALF_HEIGHT) <= lobes


def _place(column: float, row: float) -> list[float]:
    """The rows bend with the river, and those beyond it make room for it."""
    y = row + 1.6 * math.sin(column / 6) + (0.9 if row > RIVER_ROW + 0.5 else 0)
    return [round(BLOCK_DEGREES * value, 7) for value in (column + math.sin(row / 5), y)]


def _blocks(corners: dict[Corner, list[float]]) -> Iterator[tuple[Corner, Corner]]:
    for column, row in corners:
        yield from (((column, row), end) for end in ((column + 1, row), (column, row + 1)) if end in corners)


def _tags(start: Corner, end: Corner, chance: float) -> dict[str, str]:
    """Nothing where there is no street."""
    runs_north = start[0] == end[0]
    line = start[0] if runs_north else start[1]
    if runs_north and start[1] == RIVER_ROW and line not in BRIDGES:
        return {"highway": "footway"} if line in FOOTBRIDGES else {}
    if line == 0:
        return {"highway": "primary", "maxspeed": "50"}
    if line % MAIN_ROAD_SPACING == 0:
        return {"highway": "tertiary"}
    if max(map(abs, (*start, *end))) <= OLD_TOWN and max(start[1], end[1]) <= RIVER_ROW:
        return {"highway": "residential", "maxspeed": "20", "oneway": "yes" if line % 2 else "-1"}
    return {} if chance < MISSING_SHARE else {"highway": "residential"}


def _residents(corner: Corner) -> int:
    return round(MOST_RESIDENTS * math.exp(-math.hypot(*corner) / THINNING_BLOCKS))


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


if __name__ == "__main__":
    write_town(Path(sys.argv[1]))
