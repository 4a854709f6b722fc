"""The searches that only many centers get. They are run by counted moves, so no clock decides."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from shapely.geometry import LineString, MultiPoint, Point
from shapely.ops import unary_union

from pcenter_core import Matrix, solve
from pcenter_core.clock import Clock
from pcenter_core.engines.relaxation.sample_search import SampleSearch
from pcenter_core.geometry.paths import Paths
from pcenter_core.geometry.region import Region
from pcenter_core.spaces.plane.space import Plane
from pcenter_core.spaces.starts import first_placement
from tests.pcenter_core.dense import true_radius

NO_SITES = np.empty((0, 2))
STAR = unary_union(
    [LineString([(0, 0), (np.cos(angle), np.sin(angle))]).buffer(0.04, 2) for angle in np.arange(5) * 1.2]
)


def searching(region, p):
    space = Plane(Region(Paths.of([(region, 1.0)])), region.area, NO_SITES)
    found = [first_placement(space, NO_SITES, p)]
    return space, found, space.local_search(Clock(), found.append)


def best_of(found):
    return min(found, key=lambda placement: placement.radius)


def assert_true(placement, region, p):
    assert len(placement.centers) == p
    assert placement.radius == pytest.approx(true_radius(region, placement.centers, None), rel=1e-3)


def test_covers_of_a_sample_share_centers_out_among_arms_better_than_a_descent():
    space, found, descent = searching(STAR, 30)
    descent.fit(found[0], np.inf)
    descended = best_of(found)
    sampling = SampleSearch(space, 30, descent, np.random.default_rng(0))
    for _ in range(12):
        sampling.move(best_of(found))
    assert best_of(found).radius < 0.98 * descended.radius
    assert_true(best_of(found), STAR, 30)


def test_many_candidates_and_their_table_have_one_optimum():
    xy = np.random.default_rng(0).random((160, 2))
    costs = cdist(xy, xy)
    straight = solve(MultiPoint(xy), 25, candidates=xy, gap=0, time_limit=np.inf)
    tabled = solve(
        [Point(place) for place in xy], 25, candidates=xy, travel=Matrix(costs), gap=0, time_limit=np.inf
    )
    assert (straight.status, tabled.status) == ("proven", "proven")
    assert straight.radius == pytest.approx(tabled.radius)
    assert tabled.radius == costs[list(tabled.chosen)].min(axis=0).max()
