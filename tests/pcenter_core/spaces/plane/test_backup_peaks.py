"""The radius with backups, against every vertex, every crossing of a bisector and every circumcenter."""

from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from shapely.geometry import LineString, MultiPoint, Point, Polygon, box
from shapely.prepared import prep

from pcenter_core.geometry.paths import Paths
from pcenter_core.geometry.region import Region
from pcenter_core.spaces.plane.backup_peaks import find_backup_peaks


def radius_by_enumeration(geometry, sites, rank):
    rings = [geometry.exterior, *geometry.interiors] if geometry.geom_type == "Polygon" else [geometry]
    places = [np.array(ring.coords) for ring in rings]
    first, second = np.array(list(combinations(sites, 2))).transpose(1, 0, 2)
    with np.errstate(all="ignore"):
        for start, end in [pair for ring in places for pair in zip(ring, ring[1:])]:
            share = (((first + second) / 2 - start) * (second - first)).sum(1) / (
                (second - first) @ (end - start)
            )
            places.append(start + share[(share > 0) & (share < 1), None] * (end - start))
    radius = np.sort(cdist(np.vstack(places), sites), axis=1)[:, rank - 1].max()
    if geometry.area == 0 or len(sites) < 3:
        return radius
    triples = np.array(list(combinations(sites, 3)))
    triples = triples[np.abs(np.linalg.det(triples[:, 1:] - triples[:, :1])) > 1e-17]
    sides = triples[:, 1:] - triples[:, :1]
    middles = triples[:, 0] + np.linalg.solve(2 * sides, (sides**2).sum(axis=2, keepdims=True))[:, :, 0]
    values, inside = np.sort(cdist(middles, sites), axis=1)[:, rank - 1], prep(geometry).intersects
    is_rival = (values > radius) & (np.abs(middles).max(axis=1, initial=0) <= 1)
    for value, middle in sorted(zip(values[is_rival], middles[is_rival].tolist()), reverse=True):
        if inside(Point(middle)):
            return value
    return radius


def drawn_sites(rng, kind, rank):
    count = int(rng.integers(rank + 1, 36))
    if kind == "scattered":
        return rng.uniform(-1, 1, (count, 2))
    if kind == "in a row":
        return np.outer(rng.uniform(-1, 1, count), [1, 0.3])
    if kind == "on a grid":
        return rng.integers(-2, 3, (count, 2)) / 3
    if kind == "in a ring":
        angles = np.arange(count) * 2 * np.pi / count
        return np.vstack([np.column_stack([np.cos(angles), np.sin(angles)]) * 0.8, np.zeros((rank // 2, 2))])
    places = rng.uniform(-1, 1, (2 * count // 3 + 1, 2))
    sites = np.vstack([places, places[rng.integers(len(places), size=rank + count // 2)]])
    return sites + (kind == "nearly doubled") * rng.normal(0, 10 ** rng.uniform(-15, -3), sites.shape)


@pytest.mark.parametrize(
    "kind", ["scattered", "in a row", "on a grid", "in a ring", "doubled", "nearly doubled"]
)
def test_the_radius_is_that_of_the_worst_of_all_possible_peaks(kind, rounds=24):
    rng = np.random.default_rng(len(kind))
    for number in range(rounds):
        rank, size = int(rng.integers(2, 7 if number % 4 == 0 else 4)), rng.uniform(0.2, 0.7)
        shapes = [
            (box(-size, -size, size, size), 1.0),
            (Polygon(box(-0.7, -0.5, 0.7, 0.5).exterior, [Point(0.1, 0).buffer(0.3, 2).exterior]), 0.75),
            (LineString(rng.uniform(-0.7, 0.7, (4, 2))), 0.875),
        ]
        demand = shapes if number % 4 == 3 else [shapes[number % 4]]
        sites = drawn_sites(rng, kind, rank)
        peaks = find_backup_peaks(Region(Paths.of(demand)), sites, rank, rng.choice([0, 0.3, 1]), 12)
        expected = max(weight * radius_by_enumeration(shape, sites, rank) for shape, weight in demand)
        assert peaks.values.max() == pytest.approx(expected, abs=1e-12)
        services = np.sort(cdist(peaks.points[:, :2], sites), axis=1)[:, rank - 1] * peaks.points[:, 2]
        assert (peaks.values <= services + 1e-12).all()


def test_skipping_runs_of_many_points_loses_no_peak():
    rng = np.random.default_rng(0)
    xy, sites = rng.uniform(-0.7, 0.7, (20_000, 2)), rng.uniform(-1, 1, (30, 2))
    peaks = find_backup_peaks(Region(Paths.of([(MultiPoint(xy), 1.0)])), sites, 3, 0.3, 12)
    assert peaks.values.max() == pytest.approx(np.sort(cdist(xy, sites), axis=1)[:, 2].max(), abs=1e-15)
