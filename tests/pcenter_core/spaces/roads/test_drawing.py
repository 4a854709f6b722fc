"""The streets as they are drawn."""

import numpy as np
import pytest
from shapely.geometry import LineString, MultiLineString, Point

from pcenter_core import Roads, evaluate
from pcenter_core.spaces.roads.drawing import StreetMap
from tests.pcenter_core.spaces.roads.towns import Dense, Town


@pytest.mark.parametrize("seed", range(12))
def test_stretches_have_their_true_site_and_cost(seed):
    rng = np.random.default_rng(seed)
    town, sites = Town.random(rng), rng.uniform(0, 100, (3, 2))
    service = StreetMap(town.lines, town.roads).service(sites, breaks=[30, 60])
    assert service.radius == pytest.approx(evaluate(town.lines, sites, travel=town.roads).radius)

    lines = [LineString(stretch.xy) for stretch in service.streets]
    whole = sum(np.linalg.norm(town.corners[a] - town.corners[b]) for a, b in Dense(town, []).streets)
    assert sum(line.length for line in lines) == pytest.approx(whole) == service.lengths.sum()
    dense = Dense(town, [*sites, *(line.interpolate(0.3, normalized=True).coords[0] for line in lines)])
    costs = dense.costs[np.ix_(dense.snapped[:3], dense.snapped[3:])] + dense.connectors[:3, None]
    for stretch, own in zip(service.streets, costs.T):
        assert own[stretch.site] == pytest.approx(own.min())
        assert own.min() == pytest.approx(0.7 * stretch.start_cost + 0.3 * stretch.end_cost)
        assert not any(stretch.start_cost < cost < stretch.end_cost for cost in (30, 60))

    assert service.route.coords[-1] == service.farthest
    assert list(service.route.coords[0]) in sites.tolist()
    if town.speeds is None:
        assert service.route.length == pytest.approx(service.radius)


def test_bends_connectors_and_disconnected_roads_are_drawn():
    island = LineString([(50, 50), (51, 50), (51, 51)])
    roads = Roads([LineString([(0, 0), (40, 0), (40, 30), (80, 30)]), island], oneway=[-1, 0])
    drawing = StreetMap([Point(10, -5)], roads)
    service = drawing.service([(70, 32)])
    assert drawing.disconnected.equals(MultiLineString([island]))
    assert service.route.equals(LineString([(70, 32), (70, 30), (40, 30), (40, 0), (10, 0), (10, -5)]))
    ((xy, *rest),) = service.connectors
    assert (xy.tolist(), rest, service.streets) == ([[10, 0], [10, -5]], [0, 92, 97, 1], [])


def test_streets_with_no_way_have_no_site():
    line = LineString([(0, 0), (10, 0)])
    service = StreetMap(line, Roads([line], oneway=1)).service([(4, 0)], breaks=[2])
    drawn = sorted((*np.sort(s.xy[:, 0]), s.site, s.end_cost) for s in service.streets)
    assert drawn == [(0, 2, -1, np.inf), (2, 4, -1, np.inf), (4, 6, 0, 2), (6, 10, 0, 6)]
    assert (service.radius, service.route.is_empty, service.lengths.tolist()) == (np.inf, True, [6])
