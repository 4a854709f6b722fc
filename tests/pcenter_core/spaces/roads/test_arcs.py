"""Searches with shortcuts, against SciPy's on the plain graph."""

import numpy as np
import pytest
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from pcenter_core.spaces.roads.routing.arcs import Arcs, Links
from pcenter_core.spaces.roads.routing.service import roots


@pytest.mark.parametrize("seed", range(5))
def test_shortcuts_keep_every_cost_and_source(seed):
    rng, side = np.random.default_rng(seed), 45
    nodes = np.arange(side**2).reshape(side, side)
    a, b = np.r_[nodes[1:].ravel(), nodes[:, 1:].ravel()], np.r_[nodes[:-1].ravel(), nodes[:, :-1].ravel()]
    is_open = np.tile(rng.random(len(a)) < 0.8, 2) & (rng.random(2 * len(a)) < 0.9)
    links = Links(np.r_[a, b], np.r_[b, a], rng.uniform(1, 9, 2 * len(a))).take(is_open)
    sources, starts = rng.choice(side**2, 4, replace=False), rng.uniform(0, 20, 4)
    plain = csr_matrix((links.costs, (links.froms, links.tos)), shape=(side**2,) * 2)
    each = dijkstra(plain, indices=sources) + starts[:, None]
    least, arcs = each.min(axis=0), Arcs(links, side**2, is_searched_often=True)

    assert arcs.core_count < side**2 / 2
    assert arcs.costs(sources, starts, 60) == pytest.approx(np.where(least <= 60, least, np.inf))
    some = rng.choice(side**2, 50)
    assert arcs.only_to(some).costs(sources, starts, np.inf)[some] == pytest.approx(least[some])
    costs, parents = arcs.tree(sources, starts)
    assert costs == pytest.approx(least)
    assert (roots(parents) == sources[each.argmin(axis=0)])[np.isfinite(least)].all()
