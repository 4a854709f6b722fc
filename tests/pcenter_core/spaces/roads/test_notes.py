"""Notes on roads that nearly meet, and on points whose own road was left out."""

import numpy as np
import pytest
from pyproj import Transformer
from shapely.geometry import LineString, Point

from pcenter_core import Roads, evaluate

STREET = [(0, 0), (5000, 0)]


def notes(words, paths, crs=32635, points=((0, 0),), site=(0, 0), **options):
    carry = Transformer.from_crs(32635, crs, always_xy=True).transform

    def placed(xy):
        return np.column_stack(carry(*(np.array(xy) + np.array([500_000, 6_600_000])).T.tolist()))

    roads = Roads([LineString(placed(path)) for path in paths], **options)
    found = evaluate([Point(xy) for xy in placed(points)], placed([site]), crs=crs, travel=roads)
    return [note for note in found.notes if words in note]


@pytest.mark.parametrize("crs", [32635, 4326, 3857])
@pytest.mark.parametrize(
    ("others", "options", "count"),
    [
        ([[(5000.05, 0), (6000, 0)]], {}, 2),
        ([[(5000.05, 0), (6000, 0)]], {"tolerance": 1}, 0),
        ([[(5000.05, 0), (6000, 0)]], {"through": [False, True]}, 1),
        ([[(100, 0.8), (100, 900)]], {}, 1),
        ([[(100, 0), (100, 900)]], {}, 1),
        ([[(100, 1.3), (100, 900)]], {}, 0),
        ([[(5001.3, 0), (6000, 0)]], {}, 0),
        # A bridge, a street that ends above a tunnel, and short stubs that are joined.
        ([[(100, -900), (100, 900)]], {}, 0),
        ([[(5000, 0), (5000, 900)], [(0, 0), (0, 900), (9000, 900)]], {"through": [0, 0, 1]}, 0),
        ([[(5000, 0), (5000.2, 0), (5000.4, 0)], [(5000, 0), (5000, 0.3)]], {}, 0),
    ],
)
def test_ends_that_nearly_meet_another_road_are_counted(crs, others, options, count):
    found = notes("without joining", [STREET, *others], crs, **options)
    assert [f"it: {count}. " in note and "tolerance" in note for note in found] == [True] * bool(count)


def test_points_on_an_island_are_counted_unless_a_ferry_serves_it():
    island, car_park, ferry = [(0, 400), (100, 400)], [(900, 30), (950, 30)], [(0, 0), (0, 400)]
    points, paths = [(50, 410), (920, 32), (50, 220), (3000, 300)], [STREET, island, car_park]
    (note,) = notes("on a disconnected road", paths, points=points)
    assert "road: 1." in note and "longest is 410 m" in note
    assert "road: 2." in notes("on a disconnected road", paths, points=points, site=(9, 390))[0]
    assert not notes("on a disconnected road", [*paths, ferry], points=points, through=[0, 0, 0, 1])
