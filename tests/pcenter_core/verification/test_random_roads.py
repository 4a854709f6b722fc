"""The solver and the verifier, each with its own graph code, agree on small random directed networks."""

from contextlib import suppress

import numpy as np
import pytest
from shapely.geometry import LineString, MultiPoint, Point, Polygon, box

from pcenter_core import PCenterError, Roads, fewest, solve
from tests.pcenter_core.verification.forging import rejected

# A CRS, the town's corner in it, and the size of a block.
PLACES = [
    (None, (0, 0), 100),
    (None, (-7.3, 2.1), 0.37),
    ("EPSG:32636", (700_000, 3_500_000), 200),
    ("EPSG:4326", (10.1, 59.3), 0.003),
    ("EPSG:4326", (179.995, -17), 0.003),
]


def town(seed, has_through=False):
    """The demand and options of a question. Half of the towns are exact grids, which are full of ties."""
    rng = np.random.default_rng(seed)
    crs, corner, block = PLACES[rng.integers(len(PLACES))]
    side, is_exact = rng.integers(2, 5), rng.random() < 0.5
    grid = np.array([(x, y) for x in range(side) for y in range(side)], dtype=float)
    nodes = grid + (0 if is_exact else rng.uniform(-0.3, 0.3, grid.shape))

    def sometimes(chance, value):
        return value if rng.random() < chance else None

    def placed(xy):
        return corner + block * np.array(xy)

    def spots(count):
        xy = rng.uniform(-0.3, side - 0.7, (count, 2))
        return placed((xy * 2).round() / 2 if is_exact else xy)

    def area():
        low = spots(1)[0] - block
        return (
            box(*low, *(low + block * rng.integers(2, 5, 2) / 2))
            if is_exact
            else Polygon(spots(3)).buffer(block / 3, 1)
        )

    pairs = [(a, b) for a in range(len(grid)) for b in range(a) if np.abs(grid[a] - grid[b]).sum() == 1]
    pairs = pairs[:1] + [pair for pair in pairs[1:] if rng.random() < 0.85]
    # Bridges and doubles.
    pairs += [rng.choice(len(grid), 2, replace=False) for _ in range(rng.integers(3))]
    paths = [nodes[rng.permutation(pair)] for pair in pairs]
    tolerance = sometimes(0.25, block / 20 if crs is None else 15)
    paths = [path + rng.uniform(-0.01, 0.01, path.shape) * bool(tolerance) for path in paths]
    paths = [
        np.insert(xy, 1, xy.mean(axis=0) + rng.normal(0, 0.1, 2), 0) if rng.random() < 0.1 else xy
        for xy in paths
    ]
    lines = [LineString(placed(path)) for path in [*paths, *[[(0.4, 0.45), (0.42, 0.45)]] * rng.integers(2)]]
    roads = Roads(
        lines,
        oneway=sometimes(0.7, rng.choice([-1, 0, 0, 0, 1], len(lines))),
        speeds=sometimes(0.5, rng.choice([20, 50, 90], (len(lines), 2) if has_through else len(lines))),
        through=rng.random(len(lines)) < 0.4 if has_through else None,
        tolerance=tolerance or 0,
        toward_sites=bool(rng.integers(2)),
    )
    start, end = np.array(lines[0].coords[:2])
    kinds = [
        lines,
        [*map(Point, spots(rng.integers(1, 7))), MultiPoint(spots(2))],
        [area(), area()],
        [LineString([start + (end - start) * share for share in (0.25, 0.75)]), lines[-2]],
    ]
    if has_through:  # points on the roads, and a few metres off
        middles = [np.mean(line.coords[:2], axis=0) for line in lines[:8]]
        kinds[1] += [Point(xy + block * rng.choice([0, 0.01, 0.05], 2)) for xy in middles]
    demand = [shape for kind in rng.choice(4, rng.integers(1, 3), replace=False) for shape in kinds[kind]]
    return demand, {
        "crs": crs,
        "travel": roads,
        "weights": sometimes(0.4, np.r_[2, rng.choice([0, 0.5, 1, 3], len(demand) - 1)]),
        "existing": sometimes(0.3, spots(rng.integers(1, 3))),
        "allowed": sometimes(0.25, area()),
        "excluded": sometimes(0.25, area()),
        "candidates": sometimes(0.3, spots(rng.integers(2, 9))),
    }


def answered_town(first_seed, p, has_through=False):
    """Some towns are rightly refused, as when no road leads to a part."""
    for seed in range(first_seed, first_seed + 5000, 1000):
        demand, options = town(seed, has_through)
        with suppress(PCenterError):
            result = solve(demand, p, time_limit=2, **options)
            if result.radius > 0:
                return demand, options, result
    pytest.fail("Five towns in a row had no answer.")


@pytest.mark.parametrize("seed", [*range(20), 38, 83, *range(200, 212)])
def test_results_pass_and_forgeries_do_not(seed):
    demand, options, result = answered_town(seed, 1 + seed % 3, has_through=seed >= 200)
    assert not rejected(demand, result, options)
    forged = {"radius": result.radius * 0.999, "lower_bound": result.radius * 1.001}
    assert {"radius", "lower bound"} <= rejected(demand, result, options, **forged)
    far = 9 * np.ptp(np.reshape(options["travel"].lines[0].bounds, (2, 2)), axis=0).max()
    stray = result.farthest[:1] + far
    forged = {
        "centers": np.vstack([result.centers[1:], stray]),
        "witness": np.vstack([result.witness, stray]),
    }
    assert {"centers", "witness"} <= rejected(demand, result, options, **forged)

    # A reach of exactly the radius makes ties.
    counted = fewest(demand, result.radius * (1.3 if seed % 2 else 1), time_limit=2, **options)
    assert not rejected(demand, counted, options)
    assert counted.p_lower_bound <= result.p
    if counted.radius < counted.reach * 0.999:
        witness = np.vstack([counted.p_witness, counted.witness, result.witness])
        assert "count" in rejected(demand, counted, options, p_lower_bound=counted.p + 1, p_witness=witness)
