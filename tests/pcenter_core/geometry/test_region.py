import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pcenter_core.arrays import expand
from pcenter_core.geometry.paths import Paths
from pcenter_core.geometry.region import Region


@pytest.fixture(params=range(3))
def scene(request):
    rng = np.random.default_rng(request.param)
    rings = [Point(xy).buffer(0.6, 200) - Point(xy).buffer(0.2, 2) for xy in rng.normal(0, 0.4, (3, 2))]
    weighted = list(zip([*rings, LineString(rng.normal(0, 1, (5, 2))), Point(1, 1)], rng.uniform(1, 2, 5)))
    return weighted, Region(Paths.of(weighted)), rng.normal(0, 0.7, (150, 2))


def test_a_point_takes_the_largest_weight_around_it(scene):
    weighted, region, xy = scene
    expected = [max(weight * shape.contains(Point(at)) for shape, weight in weighted) for at in xy]
    assert region.weight_at(xy).tolist() == expected


def test_pulling_in_goes_the_shortest_way(scene):
    weighted, region, xy = scene
    expected = [min(shape.distance(Point(at)) for shape, _ in weighted) for at in xy]
    assert np.linalg.norm(region.pull_in(xy) - xy, axis=1) == pytest.approx(expected, abs=1e-12)


def test_the_largest_weight_within_a_distance(scene):
    weighted, region, xy = scene
    expected = [max(weight * (shape.distance(Point(at)) <= 0.1) for shape, weight in weighted) for at in xy]
    assert region.tree.heaviest_within(xy, 0.1, region.weight_at(xy)).tolist() == expected


def test_weights_where_the_default_integer_has_32_bits(monkeypatch):
    """With 2**16 vertices, the keys of the first point and of the last are the same in 32 bits."""
    line = LineString(np.column_stack([np.arange(2**16 - 5), np.full(2**16 - 5, 9)]))
    region = Region(Paths.of([(box(0, 0, 1, 1), 2.0), (line, 1.0)]))
    assert len(region.paths.xy) == 2**16
    monkeypatch.setattr(
        "pcenter_core.geometry.region.expand", lambda counts: np.array(expand(counts), np.int32)
    )
    assert (region.weight_at(np.full((2**16 + 1, 2), 0.5)) == 2).all()
