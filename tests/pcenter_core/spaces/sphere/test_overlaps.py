"""A bound is true only if the finite list of caps misses no way of covering the points."""

import numpy as np
import pytest
from shapely.geometry import Point

from pcenter_core.model.problem import Problem
from pcenter_core.spaces.sphere.study import SphereStudy
from tests.pcenter_core import dense
from tests.pcenter_core.spaces.sphere import worlds
from tests.pcenter_core.spaces.sphere.worlds import BALL, spots


@pytest.mark.parametrize("seed", range(30))
def test_no_site_covers_what_no_listed_site_does(seed):
    rng = np.random.default_rng([seed, 6])
    xy = np.vstack([spots(rng, rng.integers(1, 9)), *[(0, 90), (0, -90), (180, 0), (0, 0)][: seed % 5]])
    options = {name: area for name, area in worlds.restrictions(rng).items() if hasattr(area, "bounds")}
    weights = rng.choice([1, 1 + seed % 2], len(xy))
    problem = Problem([Point(at) for at in xy], crs=BALL, weights=weights, **options)
    study, reach = SphereStudy(problem, problem.frame.geod), rng.uniform(1e6, 2.1e7)
    points = np.column_stack([study.to_space(xy), weights / study.weight_scale])
    circles = study.space.circles(points, reach / study.unit)
    listed = circles.matrix.toarray() > 0
    away = dense.distance_table(study.from_space(circles.sites), xy, BALL) * weights
    assert away[listed].max(initial=0) <= reach * (1 + 1e-7)
    sites = spots(rng, 4000)
    covered = dense.distance_table(sites[worlds.is_permitted(sites, options)], xy, BALL) * weights <= reach
    assert (np.unique(covered, axis=0)[:, None] <= listed).all(axis=2).any(axis=1).all()
