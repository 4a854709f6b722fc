"""Random studies on the globe, and other ways to write the same ground, made without the code under test."""

import math
from dataclasses import dataclass

import numpy as np
from shapely.affinity import translate
from shapely.geometry import LineString, Point, Polygon, box

from tests.pcenter_core import dense

WGS84, MERCATOR = "EPSG:4326", "EPSG:3857"
TURNS = {WGS84: 360.0, MERCATOR: 2 * math.pi * 6378137}
GAP = 0.03


@dataclass
class Study:
    """About a degree wide, around longitude 0. Each layer is a list of (geometry, weight)."""

    layers: dict
    latitude: float
    p: int
    inside_region: bool
    extent: tuple


def draw_study(rng):
    """The limits lie across the middle, so that each one that is drawn changes the answer."""
    latitude = rng.uniform(-60, 60)

    def blob(x, y, size):
        angles = (np.arange(5) + rng.uniform(0, 0.7, 5)) * 2 * np.pi / 5
        corners = np.column_stack([np.cos(angles), np.sin(angles)]) * size * rng.uniform(0.8, 1, (5, 1))
        return Polygon(_short_edges(np.vstack([corners, corners[:1]]) + np.array([x, latitude + y])))

    def spots(count, size):
        return [Point(x, latitude + y) for x, y in rng.uniform(-size, size, (count, 2))]

    weight = rng.choice([1.0, 1.5])
    road = LineString(_short_edges(np.array([(-0.3, latitude - 0.45), (0.5, latitude - 0.3)])))
    optional = {
        "road": (0.3, [road]),
        "towns": (0.3, spots(3, 0.5)),
        "overlap": (0.3, [blob(0.1, 0.1, 0.35)]),
        "allowed": (0.6, [blob(0.05, 0.25, 0.25), blob(-0.3, -0.2, 0.1)]),
        "excluded": (0.6, [blob(0, 0.1, 0.2), blob(0.22, 0, 0.1)]),
        "existing": (0.3, spots(2, 0.6)),
        "candidates": (0.3, [*spots(25, 0.4), Point(-0.3, latitude - 0.2)]),
    }
    layers = {"region": [(blob(-0.15, -0.05, 0.4), 1.0), (blob(0.25, 0, 0.3), weight)]}
    for name, (chance, geometries) in optional.items():
        if rng.random() < chance:
            layers[name] = [(geometry, 1.0) for geometry in geometries]
    extent = (-0.4, latitude - 0.35, 0.3, latitude + 0.6) if rng.random() < 0.4 else None
    return Study(layers, latitude, int(rng.integers(1, 3)), bool(rng.random() < 0.5), extent)


def draw_longitude(rng):
    """Mostly so that the antimeridian runs through the study."""
    return 180 + rng.uniform(-0.2, 0.2) if rng.random() < 0.75 else rng.uniform(-179, 179)


def disguised(rng, features, longitude, crs):
    """The features turned east by `longitude` and in `crs`, in another order and with other first vertices.

    Where the CRS repeats the world, each is written a turn away, or cut at the antimeridian, or as it comes.
    """
    found = []
    for geometry, weight in features:
        geometry = translate(geometry, longitude)
        if crs not in TURNS:
            pieces = [dense.reproject(geometry, WGS84, crs)]
        else:
            turn = TURNS[crs]
            if crs == MERCATOR:
                geometry = dense.reproject(geometry, WGS84, "+proj=webmerc +datum=WGS84 +over")
            if rng.random() < 0.4:
                west, east = (
                    geometry.intersection(box(x, -turn, x + turn, turn)) for x in (-turn / 2, turn / 2)
                )
                pieces = [west, translate(east, -turn)]
            else:
                pieces = [translate(geometry, -np.sign(longitude) * turn * rng.integers(2))]
        parts = [part for piece in pieces for part in getattr(piece, "geoms", [piece]) if not part.is_empty]
        found += [(_started_elsewhere(rng, part), weight) for part in parts]
    return [found[number] for number in rng.permutation(len(found))]


def assert_same_bracket(one, other):
    """Pairs of a lower bound and a radius. Edges bend a little from one CRS to another."""
    for bound, radius in (one, other):
        assert radius <= bound * (1 + GAP) * (1 + 1e-6)
    assert max(one[0], other[0]) <= min(one[1], other[1]) * (1 + 1e-4)


def _short_edges(path):
    edges = [np.linspace(start, end, 12, endpoint=False) for start, end in zip(path, path[1:])]
    return np.vstack([*edges, path[-1:]])


def _started_elsewhere(rng, part):
    if part.geom_type != "Polygon":
        return part
    ring = np.array(part.exterior.coords)[:-1]
    return Polygon(np.roll(ring, rng.integers(len(ring)), axis=0)[:: rng.choice([1, -1])])
