"""With candidate sites and point demand, the problems are spopt's, and so must the optima be."""

import numpy as np
import pulp
import pytest
import shapely
from scipy.spatial.distance import cdist
from spopt.locate import LSCP, PCenter, PMedian

from pcenter_core import fewest, least_mean, solve

pytestmark = [
    pytest.mark.parametrize("solver", ["highs", "pulp"]),
    pytest.mark.parametrize("seed", range(4)),
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
]


def instance(seed):
    generator = np.random.default_rng(seed)
    return generator.uniform(0, 100, (40, 2)), generator.uniform(0, 100, (18, 2))


def optimum(model):
    return model.solve(pulp.PULP_CBC_CMD(msg=False), results=False).problem.objective.value()


def test_the_radius_is_that_of_pcenter(seed, solver):
    points, sites = instance(seed)
    p = 2 + seed
    expected = optimum(PCenter.from_cost_matrix(cdist(points, sites), p_facilities=p))

    result = solve(shapely.multipoints(points), p, candidates=sites, gap=0, solver=solver)

    assert result.status == "proven"
    assert [result.lower_bound, result.radius] == pytest.approx([expected, expected], rel=1e-6)
    assert cdist(points, result.centers).min(axis=1).max() == pytest.approx(expected, rel=1e-6)
    assert len(result.centers) <= p
    assert cdist(result.centers, sites).min(axis=1).max() < 1e-9


def test_the_mean_is_that_of_pmedian(seed, solver):
    points, sites = instance(seed)
    p, people = 2 + seed, np.random.default_rng(seed).integers(1, 100, len(points))
    expected = optimum(PMedian.from_cost_matrix(cdist(points, sites), people, p_facilities=p)) / people.sum()

    result = least_mean(
        list(shapely.points(points)), p, candidates=sites, population=people, gap=0, solver=solver
    )

    reached = np.average(cdist(points, result.centers).min(axis=1), weights=people)
    assert result.status == "proven"
    assert [result.mean_lower_bound, result.mean_distance, reached] == pytest.approx([expected] * 3, rel=1e-6)
    assert len(result.centers) <= p
    assert cdist(result.centers, sites).min(axis=1).max() < 1e-9


def test_the_count_is_that_of_lscp(seed, solver):
    points, sites = instance(seed)
    distances = cdist(points, sites)
    reach = 1.05 * distances.min(axis=1).max()
    expected = round(optimum(LSCP.from_cost_matrix(distances, service_radius=reach)))

    result = fewest(shapely.multipoints(points), reach, candidates=sites, solver=solver)

    assert (len(result.centers), result.p_lower_bound, result.status) == (expected, expected, "proven")
    assert cdist(points, result.centers).min(axis=1).max() <= reach
