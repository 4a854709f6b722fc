"""Every combination of weights, existing sites and restrictions, against trying all partitions."""

from itertools import combinations

import numpy as np
import pytest
from shapely.geometry import Point, box
from shapely.ops import unary_union

from pcenter_core import fewest, solve, tradeoff
from pcenter_core.verification import verify
from tests.pcenter_core import dense

POINTS = 7
MOST_CENTERS = 3
SUBSETS = (np.arange(2**POINTS)[:, None] >> np.arange(POINTS)) & 1


def least(cost, low, high):
    """The minimum of a convex function between two arrays of ends, by ternary search."""
    for _ in range(48):
        probes = np.stack([2 * low + high, low + 2 * high]) / 3
        left, right = cost(probes)
        low, high = np.where(left < right, low, probes[0]), np.where(left < right, probes[1], high)
    return np.minimum(left, right)


def one_center_costs(points, weights, boxes):
    """For each subset of the points, the best that one center in any of the boxes can do."""
    west, south, east, north = np.repeat(np.array(boxes, dtype=float).T[..., None], len(SUBSETS), axis=2)

    def best_on_meridian(x):
        def cost(y):
            squares = (x[..., None] - points[:, 0]) ** 2 + (y[..., None] - points[:, 1]) ** 2
            return (squares * SUBSETS * weights**2).max(axis=-1)

        return least(cost, south + 0 * x, north + 0 * x)

    return np.sqrt(least(best_on_meridian, west, east).min(axis=0))


def optima(one_center, with_existing):
    """The optimum for 0, 1, ... new centers, over all ways to share the points among them."""
    masks, best = np.arange(len(SUBSETS)), [with_existing]
    for _ in range(MOST_CENTERS):
        best.append(np.maximum(one_center, best[-1][masks[:, None] & ~masks]).min(axis=1))
    return [costs[-1] for costs in best]


def instance(seed, restriction, is_weighted, has_existing):
    """Odd seeds lie on a grid, where points repeat, line up and share circles."""
    rng = np.random.default_rng([seed, is_weighted, has_existing, len(restriction)])

    def draw(count):
        return rng.integers(0, 6, (count, 2)) * 2.0 if seed % 2 else rng.uniform(0, 10, (count, 2))

    points, weights = draw(POINTS), rng.integers(1, 5, POINTS) if is_weighted else np.ones(POINTS)
    options = {"weights": weights if is_weighted else None, "existing": draw(2 * has_existing)}
    boxes = [(-1, -1, 11, 11)]
    if restriction == "allowed":
        boxes = [(x, y, x + 3, y + 1) for x, y in draw(2)]
        options["allowed"] = unary_union([box(*bounds) for bounds in boxes])
    elif restriction == "excluded":
        x, y = draw(1)[0] / 2
        boxes = [(-1, -1, x, 12), (x + 6, -1, 12, 12), (-1, -1, 12, y), (-1, y + 6, 12, 12)]
        options["excluded"] = box(x, y, x + 6, y + 6)

    def costs(sites):
        return dense.distance_table(points, sites, None) * weights[:, None]

    if restriction == "candidates":
        options["candidates"] = draw(6)
        one_center = (SUBSETS[..., None] * costs(options["candidates"])).max(axis=1).min(axis=1)
    else:
        one_center = one_center_costs(points, weights, boxes)
    with_existing = (SUBSETS * costs(options["existing"]).min(axis=1, initial=1e9)).max(axis=1)
    return [Point(xy) for xy in points], options, optima(one_center, with_existing)


@pytest.mark.parametrize("has_existing", [False, True], ids=["new", "existing"])
@pytest.mark.parametrize("is_weighted", [False, True], ids=["plain", "weighted"])
@pytest.mark.parametrize("restriction", ["free", "allowed", "excluded", "candidates"])
@pytest.mark.parametrize("seed", [pytest.param(0, marks=pytest.mark.slow), 1])
def test_finite_demand_is_solved_exactly(seed, restriction, is_weighted, has_existing):
    demand, options, best = instance(seed, restriction, is_weighted, has_existing)
    exact = solve(demand, 2, gap=0, **options)
    assert exact.status == "proven"
    assert (exact.lower_bound, exact.radius) == pytest.approx((best[2], best[2]), rel=1e-5, abs=1e-5)
    for bound, status in (exact.lower_bound, "confirmed"), (best[2] + 1e-3, "rejected"):
        assert (
            verify(demand, exact.centers, exact.radius, bound, exact.witness, p=2, **options).status == status
        )

    for result in tradeoff(demand, range(1, MOST_CENTERS + 1), **options):
        assert result.status == "proven"
        assert result.lower_bound - 1e-5 <= best[result.p] <= result.radius + 1e-5

    reach = best[-1] * 1.001 + 1e-3
    needed = next(count for count, radius in enumerate(best) if radius <= reach)
    result = fewest(demand, reach, **options)
    assert (result.p, result.p_lower_bound) == (needed, needed)
    assert result.radius <= reach


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
@pytest.mark.parametrize("seed", range(3))
def test_candidates_for_mixed_demand_are_chosen_as_by_trying_all(seed, crs):
    rng = np.random.default_rng(seed)
    corner = np.array([10, 50])
    spots, sites = corner + rng.uniform(0, 1, (3, 2)), corner + rng.uniform(0, 1, (8, 2))
    demand = [Point(spots[0]).buffer(0.3, 2), Point(spots[1]).buffer(0.4, 1).exterior, Point(spots[2])]
    weights, lake = rng.uniform(1, 2, 3), Point(sites[1]).buffer(1e-3)
    costs = np.vstack(
        [dense.distance_table(dense.sample(part), sites, crs) * w for part, w in zip(demand, weights)]
    )
    best = min(costs[:, [0, *chosen]].min(axis=1).max() for chosen in combinations(range(2, 8), 2))
    options = {"weights": weights, "existing": sites[:1], "candidates": sites[1:], "excluded": lake}
    result = solve(demand, 2, crs=crs, gap=0.001, **options)
    assert result.status == "proven"
    assert best * (1 - 1e-9) <= result.radius <= best * 1.005
    assert {*map(tuple, result.centers)} <= {*map(tuple, sites[2:])}
