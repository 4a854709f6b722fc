"""Centers that the radius does not need lower the mean, and leave the bracket as it is."""

from itertools import combinations

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pcenter_core import Matrix, evaluate, fewest, solve, tradeoff
from tests.pcenter_core.questions.test_allocation import table

CITY, TIP = box(0, 0, 1, 1), Point(4, 0.5)
LOTS = [(x, y) for x in np.linspace(0, 1, 9) for y in np.linspace(0, 1, 9)]


@pytest.mark.parametrize("as_matrix", [False, True])
def test_the_mean_is_near_the_least_of_all_placements_with_that_radius(as_matrix):
    excesses = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        xy, lots = np.vstack([rng.random((40, 2)), (2, 1)]), rng.random((12, 2))
        existing, people = rng.random((seed % 2, 2)), rng.pareto(1.5, 41)
        weights = rng.choice([1, 1.5], 41) if seed % 4 > 1 else np.ones(41)
        away = table(xy, [*lots, *existing], None)
        options = {"existing": existing, "weights": weights, "travel": Matrix(away.T) if as_matrix else None}
        result = solve(list(map(Point, xy)), 4, candidates=lots, population=people, gap=0, **options)

        def served(count, away=away):
            sets = combinations(range(12), count)
            return np.array([away[:, [*chosen, *range(12, away.shape[1])]].min(axis=1) for chosen in sets])

        radii = (served(4) * weights).max(axis=1)
        assert (result.status, result.radius) == ("proven", pytest.approx(radii.min()))
        least = (served(4)[radii == radii.min()] @ people).min() / people.sum()
        excesses.append(result.mean_distance / least - 1)
        assert len(set(result.chosen)) == 4
        assert (served(result.enough_centers) * weights).max(axis=1).min() == radii.min()
    assert min(excesses) > -1e-9
    assert np.mean(excesses) < 0.01


@pytest.mark.parametrize("restriction", [{"candidates": LOTS}, {"allowed": CITY}])
@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
def test_a_remote_place_fixes_the_radius_and_the_rest_serve_the_city(restriction, crs):
    result = solve([CITY, TIP], 5, crs=crs, **restriction)
    quartered = evaluate([CITY, TIP], [(0.25, 0.25), (0.25, 0.75), (0.75, 0.25), (0.75, 0.75)], crs=crs)
    assert (result.status, len(result.centers), result.enough_centers) == ("proven", 5, 1)
    assert result.farthest[0] == pytest.approx([4, 0.5])
    assert result.mean_distance < quartered.mean_distance
    assert all(CITY.intersects(Point(center)) for center in result.centers)


@pytest.mark.parametrize("seed", range(12))
def test_population_changes_neither_end_of_the_bracket(seed):
    rng = np.random.default_rng(seed)
    demand = [Point(xy) for xy in rng.random((15, 2)) * 2] + [Point(3.5, 1)]
    demand += [box(0, 0, 0.6, 0.8), LineString([(1, 1), (2, 1.5)])] * (seed % 2)
    lake, lots = box(0.8, 0.8, 4, 1.4), rng.random((30, 2)) * 2
    options = {"crs": rng.choice([None, "EPSG:4326"]), "weights": rng.choice([1, 1, 1.3], len(demand))}
    options |= [{}, {"excluded": lake}, {"candidates": lots}][seed % 3]
    options |= {"existing": rng.random((rng.integers(2), 2)), "gap": 0.05}
    crowds = [None, rng.pareto(1, len(demand))]
    plain, crowded = (solve(demand, 4, population=people, **options) for people in crowds)
    assert plain.status == crowded.status == "proven"
    assert (crowded.radius, crowded.lower_bound) == pytest.approx(
        (plain.radius, plain.lower_bound), rel=1e-13
    )
    sites = [*crowded.centers, *options["existing"]]
    found = evaluate(demand, sites, crs=options["crs"], weights=options["weights"], population=crowds[1])
    assert found.radius == pytest.approx(crowded.radius, rel=1e-4)
    assert found.radius <= crowded.radius * (1 + 2e-6)
    assert found.mean_distance == pytest.approx(crowded.mean_distance)
    assert "excluded" not in options or not any(lake.contains(Point(xy)) for xy in crowded.centers)
    assert (solve(demand, 4, population=crowds[1], **options).centers == crowded.centers).all()


def test_a_free_center_goes_to_the_people_as_far_as_the_radius_lets_it():
    towns = [Point(0, 0), Point(10, 0), Point(100, 0), Point(102, 0)]
    for people, x in (([1, 1, 50, 1], 100), ([1, 1, 1, 50], 102)):
        for result in (solve(towns, 2, population=people), fewest(towns, 6, population=people)):
            assert result.radius == pytest.approx(5)
            assert result.centers[:, 0] == pytest.approx([5, x], abs=0.01)
            assert result.enough_centers is None


def test_the_curve_says_from_where_on_more_centers_leave_the_radius_alone():
    curve = tradeoff([CITY, TIP], range(4), existing=[(0, 0)], candidates=LOTS)
    assert [result.enough_centers for result in curve] == [None, None, 1, 1]
    assert (np.diff([result.mean_distance for result in curve]) < 0).all()
    assert solve([CITY, TIP], 2, existing=[(3, 0.5)], candidates=[(-9, 0)]).enough_centers == 0


def test_stop_leaves_spare_centers_where_they_are():
    stopped, finished = (
        solve([CITY, TIP], 5, allowed=CITY, start=[(1, 0.5)], should_stop=lambda stop=stop: stop)
        for stop in (True, False)
    )
    assert stopped.radius == pytest.approx(finished.radius)
    assert stopped.mean_distance > finished.mean_distance
    assert stopped.loads.sum() == pytest.approx(1)
