"""The hexagon bound, attacked with the regions that are worst for it: unions of p discs."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box
from shapely.ops import unary_union

from pcenter_core import fewest, solve, tradeoff
from pcenter_core.geometry.paths import Paths
from pcenter_core.spaces.plane.hexagons import CORE_MARGIN, HEXAGON_AREA, Hexagons
from pcenter_core.spaces.proof import Proof

NO_SITES = np.empty((0, 2))


def discs(centers, radius=1.0):
    return unary_union([Point(center).buffer(radius, 24) for center in centers])


def hexagons_by_shapely(region, radius=1.0):
    return region.buffer(-CORE_MARGIN * radius, 24).area / (HEXAGON_AREA * radius**2)


def honeycomb(rows):
    return np.array(
        [(3**0.5 * (column + row % 2 / 2), 1.5 * row) for row in range(rows) for column in range(rows)]
    )


def ring(count):
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([np.cos(angles), np.sin(angles)]) * 0.93 / np.sin(np.pi / count)


@pytest.mark.parametrize(
    "start",
    [np.zeros((1, 2)), ring(2), ring(3), ring(4), ring(7), honeycomb(2), honeycomb(3), honeycomb(4)],
    ids=len,
)
def test_no_union_of_discs_climbs_above_the_bound(start):
    rng, centers = np.random.default_rng(len(start)), start
    best = hexagons_by_shapely(discs(centers))
    for size in np.geomspace(0.3, 0.01, 120):
        moved = centers + rng.normal(0, size, centers.shape) * (rng.random((len(centers), 1)) < 0.3)
        if (count := hexagons_by_shapely(discs(moved))) > best:
            centers, best = moved, count
    assert 0.9 * len(centers) < best < len(centers)


@pytest.mark.parametrize("seed", range(10))
def test_the_measured_core_is_a_little_less_than_shapelys(seed):
    rng = np.random.default_rng(seed)
    region = discs(rng.uniform(-0.7, 0.7, (25, 2)), 0.15) - discs(rng.uniform(-0.7, 0.7, (9, 2)), 0.002)
    existing, radius = rng.uniform(-1, 1, (3 * (seed % 2), 2)), rng.uniform(0.05, 0.3)
    expected = max(
        hexagons_by_shapely(region, radius) - len(existing),
        hexagons_by_shapely(region - discs(existing, radius), radius) if len(existing) else 0,
    )
    hexagons = Hexagons(Paths.of([(region, 0.5), (Point(5, 5), 1.0)]), existing)
    assert 0.9 * expected < hexagons.proof(radius / 2, True, None).count < expected * 1.001
    if seed < 2:
        assert 0.99 * expected < hexagons.proof(radius / 2, False, None).count < expected * 1.001


@pytest.mark.parametrize(("gap", "is_added"), [(0.19, False), (0.21, True)])
def test_prices_are_added_only_where_no_circle_covers_both(gap, is_added):
    hexagons, priced = Hexagons(Paths.of([(box(0, 0, 1, 1), 1.0)]), NO_SITES), np.array([[1 + gap, 0.5, 1]])
    alone = hexagons.proof(0.1, True, None).count
    both = hexagons.proof(0.1, True, Proof(priced, np.ones(1), count=1))
    assert (both.count, len(both.witness)) == (np.ceil(alone) + is_added, is_added)


def test_every_question_takes_the_bound_and_a_honeycomb_meets_it():
    """Plain area would prove 0.92 of the radius, and 85 of the 100 discs."""
    centers = honeycomb(10)
    region, options = discs(centers), {"start": centers, "gap": 0.025, "time_limit": 300}
    assert 0.975 < solve(region, 100, **options).lower_bound <= 1
    assert 0.975 < tradeoff(region, [100], **options)[0].lower_bound <= 1
    counts = []
    with_road = [region, LineString([(30, 0), (30, 19)])]
    fewest(with_road, 1.001, on_progress=counts.append, should_stop=lambda: counts[-1].p_lower_bound > 104)
    assert 104 < counts[-1].p_lower_bound <= 110
