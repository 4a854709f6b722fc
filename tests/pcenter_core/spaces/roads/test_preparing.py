"""Reading many lines at once, and Stop while the network is built."""

import numpy as np
import pytest
from shapely.geometry import LinearRing, LineString, MultiLineString

from pcenter_core import PCenterError, Roads, StoppedError, fewest, most_covered, solve, tradeoff
from pcenter_core.geometry import shapes
from pcenter_core.inputs import clean_geometries
from pcenter_core.run import run

LANE = LineString([(0, 0), (1, 0), (1, 2)])


def test_lines_of_every_kind_keep_their_parts_and_owners(monkeypatch):
    monkeypatch.setattr(shapes, "_LINES_AT_ONCE", 3)
    lines = [
        MultiLineString([[(5, 5), (6, 6)], [(7, 7), (8, 8), (9, 7)]]),
        LineString([(0, 0, 9), (3, 4, 9)]),
        LinearRing([(0, 0), (1, 0), (1, 1)]),
        MultiLineString([LANE]),
        LANE,
    ]
    xy, sizes, owners = shapes.line_coordinates(lines)
    assert (sizes.tolist(), owners.tolist()) == ([2, 3, 2, 4, 3, 3], [0, 0, 1, 2, 3, 4])
    assert np.array_equal(xy, [at[:2] for line in lines for part in shapes.parts(line) for at in part.coords])


def test_among_many_lines_the_faulty_one_is_found():
    cleaned, notes = clean_geometries([LANE, None, LineString([(3, 3), (3, 3)]), LANE])
    assert cleaned[2].geom_type == "Point"
    assert notes[-1].endswith("lost: 1.")
    with pytest.raises(PCenterError, match="Geometry 3 of"):
        clean_geometries([LANE, None, LineString([(3, 3), (np.inf, 3)]), LANE])


@pytest.mark.parametrize(
    ("question", "sizes"), [(solve, [1]), (fewest, [1]), (tradeoff, [[1]]), (most_covered, [1, 1])]
)
def test_stop_works_while_a_slow_network_is_built(monkeypatch, question, sizes):
    monkeypatch.setattr(run, "_AWAITED_SECONDS", 0.0)
    roads = Roads([LANE])
    with pytest.raises(StoppedError):
        question(LANE, *sizes, travel=roads, should_stop=lambda: roads._last is not None)
    assert solve(LANE, 1, travel=roads).radius == pytest.approx(1.5, rel=0.01)
