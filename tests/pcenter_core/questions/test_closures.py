"""Evaluating a network with backups, and what is lost when each site closes."""

import math

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pcenter_core import Closure, Matrix, PCenterError, StoppedError, evaluate
from tests.pcenter_core.dense import distance_table, holds


def test_the_share_with_a_backup_is_the_lens_of_two_circles():
    coverage = evaluate(box(-2, -2, 3, 2), [(0, 0), (1, 0)], reach=1, backups=1)
    lens = 2 * math.pi / 3 - math.sqrt(3) / 2
    assert coverage.radius == pytest.approx(math.sqrt(13))
    assert coverage.covered_share == pytest.approx(lens / 20, rel=1e-3)
    assert coverage.uncovered.area == pytest.approx(20 - lens, rel=1e-3)
    assert [closure.covered_share for closure in coverage.closures] == pytest.approx(
        [math.pi / 20] * 2, rel=1e-3
    )


@pytest.mark.parametrize("backups", [1, 2, 3])
@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
def test_what_is_uncovered_has_too_few_sites_within_reach(backups, crs):
    rng, reach = np.random.default_rng(backups), 300_000 if crs else 3
    sites, points = rng.uniform(0, 10, (14, 2)), rng.uniform(0, 10, (500, 2))
    sites[1] = sites[0]
    away = np.sort(distance_table(points, sites, crs))[:, backups] / reach
    is_clear = np.abs(away - 1) > 1e-3
    coverage = evaluate(box(0, 0, 10, 10), sites, crs=crs, reach=reach, backups=backups, closures=False)
    assert (holds(coverage.uncovered, points) == (away > 1))[is_clear].all()
    assert coverage.closures is None
    for population in (None, rng.random(len(points))):
        options = {
            "crs": crs,
            "reach": reach,
            "backups": backups,
            "closures": False,
            "population": population,
        }
        coverage = evaluate([Point(at) for at in points], sites, **options)
        assert coverage.covered_share == pytest.approx(np.average(away <= 1, weights=population))
        assert coverage.radius == pytest.approx(away.max() * reach)


def test_a_population_on_areas_is_covered_as_their_area_is():
    tiles, sites = [box(x, 0, x + 1, 1) for x in range(6)], [(1, 0.5), (1.5, 0.5), (2.5, 0), (6, 1)]
    by_area, by_people = (
        evaluate(tiles, sites, reach=1.4, backups=1, population=each) for each in (None, [7] * 6)
    )
    assert 0.2 < by_area.covered_share == pytest.approx(by_people.covered_share, abs=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_each_closure_is_the_network_without_that_site(seed):
    rng = np.random.default_rng(seed)
    sites = np.vstack([rng.uniform(0, 6, (4, 2)), [(30, 30)]])[[0, 1, 2, 3, 3, 4]]
    demand = [
        [box(0, 0, 4, 3), box(3, 2, 6, 6), Point(7, 7)],
        [LineString([(0, 0), (6, 5)]), LineString([(0, 6), (5, 1), (6, 3)]), Point(2, 2)],
        [Point(at) for at in rng.uniform(0, 6, (20, 2))],
    ][seed % 3]
    options = {"reach": 2.5, "weights": rng.uniform(0.8, 1.3, len(demand)) if rng.random() < 0.6 else None}
    options["population"] = rng.uniform(1, 9, len(demand)) if seed % 2 else None
    costs = rng.uniform(0, 8, (len(sites), len(demand))) if seed >= 8 else None
    if 4 <= seed < 8:
        options.update(crs="EPSG:4326", reach=280_000)

    def travel(kept):
        return None if costs is None else Matrix(costs[kept])

    coverage = evaluate(demand, sites, backups=1, travel=travel(slice(None)), **options)
    assert coverage.radius == pytest.approx(max(closure.radius for closure in coverage.closures), rel=1e-5)
    for site, closure in enumerate(coverage.closures):
        kept = np.arange(len(sites)) != site
        rest = evaluate(demand, sites[kept], travel=travel(kept), **options)
        assert closure.radius == pytest.approx(rest.radius, rel=1e-5)
        assert closure.covered_share == pytest.approx(rest.covered_share, abs=2e-4)


def test_closures_are_told_only_with_backups_or_when_asked():
    assert evaluate(box(0, 0, 1, 1), [(0, 0)]).closures is None
    assert evaluate(box(0, 0, 1, 1), [(0, 0)], reach=1, closures=True).closures == (
        Closure(math.inf, None, 0.0),
    )
    with pytest.raises(PCenterError, match="needs 2 sites, but there are only 1"):
        evaluate(box(0, 0, 1, 1), [(0, 0)], backups=1)


def test_stop_works_among_the_closures():
    sites, calls = np.random.default_rng(0).random((30, 2)), []
    evaluate(box(0, 0, 1, 1), sites, should_stop=lambda: calls.append(0))
    answers = iter([False] * (len(calls) + 10))
    with pytest.raises(StoppedError):
        evaluate(box(0, 0, 1, 1), sites, closures=True, should_stop=lambda: next(answers, True))
