import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pcenter_core import fewest
from tests.pcenter_core.dense import true_radius

SQUARE = box(0, 0, 1, 1)


def test_an_answer_in_the_hundreds_covers_from_the_start():
    result = fewest(SQUARE, 0.03, time_limit=0)
    honeycomb = 1 / (1.5 * np.sqrt(3) * 0.03**2)
    assert result.status == "time limit"
    assert result.p_lower_bound == np.ceil(1 / (np.pi * 0.03**2))
    assert honeycomb < result.p == len(result.centers) < 1.2 * honeycomb
    assert true_radius(SQUARE, result.centers, None, along=500) <= result.radius <= 0.03


def test_a_site_exactly_at_the_reach_counts():
    result = fewest([Point(3, 4), Point(-3, -4)], 5, candidates=[(0, 0), (3, 4), (-3, -4)])
    assert (result.p, result.radius, result.status) == (1, 5, "proven")


@pytest.mark.parametrize(("length", "count"), [(5.9, 3), (6.1, 4), (39.5, 20)])
def test_a_road_takes_a_center_for_every_two_reaches(length, count):
    result = fewest(LineString([(0, 0), (length, 0)]), 1)
    assert (result.p, result.p_lower_bound, result.status) == (count, count, "proven")
