"""A bound is true only if the finite list of circles misses no way of covering the points."""

from itertools import combinations

import numpy as np
import pytest
from shapely.geometry import MultiPoint, Point, box

from pcenter_core.geometry.paths import Paths
from pcenter_core.geometry.region import Region
from pcenter_core.spaces.plane.space import Plane
from tests.pcenter_core.dense import holds, sample


def listed_sets(points, radius, allowed=None):
    demand = Region(Paths.of([(MultiPoint(points[:, :2]), 1.0)]))
    region = None if allowed is None else Region(Paths.of([(allowed, 1.0)]))
    circles = Plane(demand, 0.0, np.empty((0, 2)), region).circles(points, radius)
    return circles.sites, circles.matrix.toarray() > 0


def covered(centers, points, radius):
    return np.linalg.norm(centers[:, None] - points[:, :2], axis=2) * points[:, 2] <= radius


def all_crossings(points, radius):
    """The plain list: the points themselves, and where any two of their circles cross."""
    found = [*points[:, :2]]
    for (*first, first_weight), (*second, second_weight) in combinations(points, 2):
        near, far, along = radius / first_weight, radius / second_weight, np.subtract(second, first)
        apart = np.linalg.norm(along)
        if 0 < apart <= near + far and apart >= abs(near - far):
            share = (apart**2 + near**2 - far**2) / (2 * apart**2)
            aside = np.sqrt(max(near**2 / apart**2 - share**2, 0)) * np.array([-along[1], along[0]])
            found += [first + share * along + aside, first + share * along - aside]
    return np.array(found)


def random_points(seed):
    rng = np.random.default_rng(seed)
    # A coarse grid brings repeated, collinear and cocircular points, and circles that just touch.
    xy = rng.integers(0, 5, (25, 2)) / 4 if seed % 2 else rng.random((25, 2))
    return np.column_stack([xy, rng.choice([0.25, 0.5, 1], 25) if seed % 4 > 1 else np.ones(25)])


def are_within(sets, larger):
    return (sets.astype(int) @ ~larger.T == 0).any(axis=1)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("radius", [0.05, 0.125, 0.25, 0.9])
def test_the_sweep_finds_every_set_of_the_plain_list(seed, radius):
    points = random_points(seed)
    centers, listed = listed_sets(points, radius)
    assert are_within(covered(all_crossings(points, radius), points, radius * (1 + 1e-12)), listed).all()
    assert (listed <= covered(centers, points, radius * (1 + 1e-9))).all()


@pytest.mark.parametrize("seed", range(8))
def test_no_allowed_site_covers_more_than_a_listed_one(seed):
    points = random_points(seed)
    allowed = (box(0.1, 0.2, 0.8, 0.7) - Point(0.5, 0.5).buffer(0.15, 3)) | box(0.9, 0.9, 0.901, 0.901)
    centers, listed = listed_sets(points, 0.2, allowed)
    assert are_within(covered(sample(allowed), points, 0.2), listed).all()
    assert holds(allowed.buffer(1e-9), centers).all()
