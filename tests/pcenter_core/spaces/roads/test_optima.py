"""Both ends of the bracket, against brute force on small directed networks, with options in combination."""

import numpy as np
import pytest
from shapely.geometry import Point, box

from pcenter_core import evaluate, fewest, solve, tradeoff
from tests.pcenter_core.spaces.roads.towns import Dense, Town, all_placements


class Case:
    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.town = town = Town.random(rng)
        kind = seed % 3
        self.streets = (
            [] if kind == 0 else [n for n in range(len(town.streets)) if n < 1 or rng.random() < 0.8]
        )
        self.points = rng.uniform(0, 100, (0 if kind == 1 else 6, 2))
        self.demand = [town.lines[number] for number in self.streets] + [Point(xy) for xy in self.points]
        self.weights = rng.choice([1, 1.5, 3] if rng.random() < 0.4 else [1], len(self.demand))
        self.existing = rng.uniform(0, 100, (int(rng.random() < 0.4), 2))
        self.candidates = rng.uniform(0, 100, (12, 2)) if rng.random() < 0.3 else None
        self.allowed = box(-1, -1, 75, 101) if rng.random() < 0.3 else None
        self.excluded = box(30, 20, 60, 70) if rng.random() < 0.3 else None
        self.p = int(rng.integers(1, 3))
        names = ("weights", "existing", "candidates", "allowed", "excluded")
        self.options = {name: getattr(self, name) for name in names} | {"travel": town.roads}

    def is_permitted(self, xy, margin=0.0):
        is_allowed = self.allowed is None or self.allowed.buffer(margin).intersects(Point(xy))
        return is_allowed and (self.excluded is None or not self.excluded.buffer(-margin).contains(Point(xy)))

    def radius(self, centers):
        dense = Dense(self.town, np.vstack([self.points, self.existing, centers]))
        first = len(self.points) + len(self.existing)
        return self._radii(dense, self._rows(dense, first).min(axis=0, keepdims=True))[0]

    def best_radius(self, p):
        """Over the candidates, or over all the cuts, which is a little above the optimum."""
        sites = [] if self.candidates is None else [xy for xy in self.candidates if self.is_permitted(xy)]
        dense = Dense(self.town, np.vstack([self.points, self.existing, *sites]))
        rows = self._rows(dense, len(self.points) + len(self.existing))
        if self.candidates is None:
            rows = self.free_rows(dense)
        return self._radii(dense, all_placements(rows, p)).min()

    def free_rows(self, dense):
        return dense.costs[dense.holds_site & [self.is_permitted(xy) for xy in dense.xy]]

    def _rows(self, dense, first):
        rows = dense.costs[dense.snapped[first:]] + dense.connectors[first:, None]
        return rows if len(rows) else np.full((1, len(dense.xy)), np.inf)

    def _radii(self, dense, costs):
        for site in len(self.points) + np.arange(len(self.existing)):
            costs = np.minimum(costs, dense.costs[dense.snapped[site]] + dense.connectors[site])
        worst = [dense.street_radii(costs, self.town.streets[number]) for number in self.streets]
        worst += [
            costs[:, dense.snapped[point]] + dense.connectors[point] for point in range(len(self.points))
        ]
        return (np.array(worst) * self.weights[:, None]).max(axis=0)


@pytest.mark.parametrize("seed", range(45))
def test_the_bracket_holds_the_optimum(seed):
    case = Case(seed)
    result = solve(case.demand, case.p, gap=0.01, time_limit=600, **case.options)
    best = case.best_radius(case.p)
    assert result.status == "proven"
    assert result.radius == pytest.approx(case.radius(result.centers), rel=1e-7)
    assert result.lower_bound <= best * (1 + 1e-9)
    assert result.radius <= best * 1.01
    assert all(case.is_permitted(xy, 1e-6) for xy in result.centers)
    if case.candidates is not None:
        assert np.array_equal(case.candidates[result.chosen], result.centers)
    sites = np.vstack([result.centers, case.existing])
    again = evaluate(case.demand, sites, weights=case.weights, travel=case.town.roads)
    assert again.radius == pytest.approx(result.radius, rel=1e-7)
    assert (result.distances * case.weights).max() == pytest.approx(result.radius)


@pytest.mark.parametrize("seed", range(0, 30, 3))
def test_points_are_solved_exactly(seed):
    case = Case(seed)
    result = solve(case.demand, 2, gap=0, time_limit=600, **case.options)
    assert result.status == "proven"
    assert result.radius <= case.best_radius(2) * (1 + 1e-8)


@pytest.mark.parametrize("seed", range(100, 112))
def test_the_curve_and_the_count_agree_with_brute_force(seed):
    case = Case(seed)
    curve = tradeoff(case.demand, [1, 2], gap=0.01, time_limit=600, **case.options)
    for result in curve:
        assert result.lower_bound * (1 - 1e-9) <= case.best_radius(result.p) >= result.radius / 1.01
    reach = curve[1].radius * 1.02
    result = fewest(case.demand, reach, time_limit=600, **case.options)
    assert result.status == "proven"
    assert case.radius(result.centers) <= reach * (1 + 1e-9)
    assert result.p == 2 if curve[0].lower_bound > reach else result.p <= 2
