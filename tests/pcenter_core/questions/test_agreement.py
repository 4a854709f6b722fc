"""All the questions tell one story about the same study, in every space."""

import json

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pcenter_core import Matrix, Result, Roads, evaluate, fewest, most_covered, solve, tradeoff

# The CRS, and where a square of 10 by 10 goes in it.
SPACES = {
    "plane": (None, (0, 0), (1, 1)),
    "crs": (4326, (15, 45), (0.05, 0.05)),
    "sphere": (4326, (-150, -60), (30, 12)),
    "roads": (None, (0, 0), (1, 1)),
    "matrix": (None, (0, 0), (1, 1)),
}


class Case:
    def __init__(self, space, seed):
        rng = np.random.default_rng([seed, list(SPACES).index(space)])
        crs, corner, size = SPACES[space]

        def places(count):
            return corner + size * rng.uniform(0, 10, (count, 2))

        def maybe(value, odds=0.5):
            return value if rng.random() < odds else None

        xy = places(7)
        self.demand = [Point(at) for at in xy]
        has_areas = space == "matrix" or (space in ("plane", "crs", "roads") and seed % 4 == 3)
        if has_areas:  # the first two overlap
            xy[0] = corner + np.multiply(size, rng.uniform(1, 5, 2))
            xy[1] = xy[0] + size
            self.demand[:2] = [box(*at, *(at + np.multiply(size, 3))) for at in xy[:2]]
        self.existing = places(rng.integers(2))
        standard = rng.choice(["none", "share", "backups", "capacity"], p=[0.3, 0.4, 0.15, 0.15])
        self.candidates = maybe(places(6), 1 if space == "matrix" or standard == "capacity" else 0.5)
        self.ground = {
            "crs": crs,
            "weights": maybe(rng.choice([0.5, 1, 3], 7)),
            "population": maybe(rng.integers(1, 9, 7), 1 if standard == "capacity" else 0.5),
        }
        self.costs = rng.integers(1, 30, (6 + len(self.existing), 7)) / 10 if space == "matrix" else None
        if space == "roads":
            ticks = range(0, 11, 2)
            streets = [[(x, y) for y in ticks] for x in ticks] + [[(x, y) for x in ticks] for y in ticks]
            self.ground["travel"] = Roads([LineString(street) for street in streets])
        self.standard = {
            "none": {},
            "share": {"share": rng.choice([0.5, 0.8])},
            "backups": {"backups": 1},
            "capacity": {
                "capacity": 0.8 * np.sum(self.ground["population"] if standard == "capacity" else 0)
            },
        }[standard]
        self.options = {**self.ground, "existing": self.existing, "candidates": self.candidates, "seed": seed}
        # Brackets hold however a run ends, so a short limit costs no truth.
        self.options.update(gap=0.1 if has_areas else 0.001, time_limit=0.1 if has_areas else 0.3)
        if space == "matrix":
            self.options["travel"] = Matrix(self.costs)
        # Shares of areas are measured between polygons just inside and just outside the circles.
        self.doubt = 2e-3 if has_areas and space != "matrix" else 1e-9

    def measured(self, result, reach):
        options = {**self.ground, "backups": result.backups}
        if self.costs is not None:
            options["travel"] = Matrix(np.vstack([self.costs[result.chosen], self.costs[6:]]))
        return evaluate(self.demand, np.vstack([result.centers, self.existing]), reach=reach, **options)


def at_most(smaller, larger):
    return smaller <= larger * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("space", SPACES)
def test_the_questions_agree(space, seed):
    case = Case(space, seed)
    demand, options, share = case.demand, {**case.options, **case.standard}, case.standard.get("share", 1)
    placed, curve = solve(demand, 2, **options), tradeoff(demand, [2, 3], **options)
    assert at_most(placed.lower_bound, curve[0].radius) and at_most(curve[0].lower_bound, placed.radius)
    assert at_most(curve[1].radius, curve[0].radius) and at_most(curve[1].lower_bound, placed.radius)

    # Two centers do at their own radius, and at least three are needed below their bound.
    reach = max(placed.radius, 1e-3)
    counted = fewest(demand, reach, **options)
    assert counted.p_lower_bound <= 2 and at_most(counted.radius, reach)
    results = [placed, *curve, counted]
    if (less := 1.001 * curve[1].radius) < placed.lower_bound and less > 1e-3:
        results.append(fewest(demand, less, **options))
        assert results[-1].p_lower_bound <= 3 <= results[-1].p

    for result in results:
        today = case.measured(result, max(result.radius, 1e-3))
        assert today.covered_share >= (result.covered_share or 1) - case.doubt >= share - 2 * case.doubt
        if share == 1:
            assert today.radius <= result.radius * (1 + 1e-4) + 1e-6
            assert "capacity" in options or at_most(result.lower_bound, today.radius + 1e-6)
        stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
        assert Result.from_dict(stored).radius == result.radius

    for part in (1, 0.6):
        most = most_covered(demand, 2, part * reach, **case.options)
        assert case.measured(most, part * reach).covered_share == pytest.approx(
            most.covered_share, abs=case.doubt
        )
        if "backups" not in options:
            rival = case.measured(placed, part * reach).covered_share
            assert rival <= most.share_upper_bound + case.doubt
        if part * reach < placed.lower_bound and not {"backups", "capacity"} & set(options):
            assert most.covered_share < share


def test_on_a_matrix_overlapping_polygons_each_count_by_their_own_size():
    demand, options = [box(0, 0, 1, 1), box(0, 0, 2, 2)], {"travel": Matrix([[1, 5]])}
    assert evaluate(demand, [(0, 0)], reach=2, **options).covered_share == pytest.approx(0.2)
    assert most_covered(demand, 1, 2, candidates=[(0, 0)], **options).covered_share == pytest.approx(0.2)


@pytest.mark.parametrize("population", [None, [1, 1]])
def test_on_a_matrix_a_cost_that_ties_with_the_reach_is_within_it(population):
    demand, options = [Point(0, 0), Point(1, 0)], {"weights": [3, 1], "population": population}
    assert 3 * 0.1 > 0.3
    today = evaluate(demand, [(0, 0)], reach=0.3, travel=Matrix([[0.1, 5]]), **options)
    assert today.covered_share == 0.5 and today.uncovered.equals(demand[1])
