"""What `copied_columns` is for shows only on some processors, so this watches for its cause."""

import sys

import numpy as np
import pytest
from shapely.geometry import Point, box

from pcenter_core import solve

COUNTY, OCEAN = box(10, 50, 11, 51), box(-170, -60, 90, 90)
PORTS = [Point(-170 + 47 * number % 300, -60 + 29 * number % 130) for number in range(20)]
STUDIES = {
    "plane": (COUNTY, {"allowed": box(10.2, 50.2, 10.7, 50.9), "existing": [(10.1, 50.1)]}),
    "plane-backups": (COUNTY, {"backups": 1}),
    "plane-share": (COUNTY, {"share": 0.9}),
    "sphere": (OCEAN, {"excluded": box(-60, -20, 20, 40), "existing": [(0, 0)]}),
    "sphere-points": (PORTS, {"weights": range(1, 21)}),
    "sphere-share": (OCEAN, {"share": 0.9}),
}


@pytest.mark.parametrize("name", STUDIES)
def test_a_search_takes_no_trigonometry_of_a_view_with_gaps(monkeypatch, name):
    lines, lines_with_gaps = set(), set()

    def watched(function):
        def call(*arguments):
            caller = sys._getframe(1)
            if caller.f_globals["__name__"].startswith("pcenter_core"):
                is_whole = all(np.asarray(argument).flags.forc for argument in arguments)
                (lines if is_whole else lines_with_gaps).add((caller.f_code.co_filename, caller.f_lineno))
            return function(*arguments)

        return call

    for function in ("sin", "cos", "tan", "arcsin", "arccos", "arctan", "arctan2"):
        monkeypatch.setattr(np, function, watched(getattr(np, function)))
    demand, options = STUDIES[name]
    solve(demand, 3, crs="EPSG:4326", gap=0.1, time_limit=5, **options)
    assert lines
    assert not lines_with_gaps
