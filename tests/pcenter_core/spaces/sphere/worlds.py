"""Seeded questions that span the globe, and their measure by pyproj alone."""

import numpy as np
from shapely.geometry import LineString, Point, box

from tests.pcenter_core import dense

WGS84 = "EPSG:4326"
BALL = "+proj=longlat +R=6371000"
GLOBE = box(-180, -90, 180, 90)
# No plane holds these two.
FAR_APART = [Point(-100, 40), Point(100, -30)]


def spots(rng, count):
    return np.column_stack([rng.uniform(-180, 180, count), np.degrees(np.arcsin(rng.uniform(-1, 1, count)))])


def shape(rng):
    """A point, a line, a box that may reach a pole or have a hole, or a band around the globe."""
    (x, y), kind = spots(rng, 1)[0], rng.integers(6)
    width, height = rng.uniform(10, 120), rng.uniform(5, 60)
    west, east, south, north = max(x - width, -180), min(x + width, 180), y - height, y + height
    patch = box(west, max(south, -90), east, min(north, 90))
    if kind == 0:
        return Point(x, y)
    if kind == 1:
        return LineString(spots(rng, 3))
    if kind == 2:
        return patch.difference(patch.centroid.buffer(height / 3, 2))
    return box(-180, max(south, -90), 180, min(north, 90)) if kind == 3 else patch


def restrictions(rng):
    options = {}
    if rng.random() < 0.4:
        options["existing"] = spots(rng, rng.integers(1, 4))
    if rng.random() < 0.35:
        options["candidates"] = spots(rng, 40)
    if rng.random() < 0.3:
        options["allowed"] = box(-170, -70, 10, 60).union(box(100, 0, 180, 90))
    if rng.random() < 0.3:
        options["excluded"] = box(-120, -30, rng.uniform(-60, 150), 40)
    return options


def is_permitted(xy, options):
    permitted = np.ones(len(xy), dtype=bool)
    if "allowed" in options:
        permitted &= dense.holds(options["allowed"], xy)
    if "excluded" in options:
        permitted &= ~dense.holds(options["excluded"], xy)
    return permitted


def services(points, weights, sites, crs, backups=0):
    return np.sort(dense.distance_table(points, sites, crs), axis=1)[:, backups] * weights


def weighted_sample(demand, weights):
    samples = [dense.sample(geometry, along=300, across=25) for geometry in demand]
    return np.vstack(samples), np.repeat(weights, [len(xy) for xy in samples])
