import sys

import pytest
from shapely.geometry import MultiPoint

from pcenter_core.verification import verify

# Each circle covers one side of a triangle, so prices prove only 1.5 circles a triangle. Two need 4.
CORNERS = [(x + shift, y) for shift in (0, 10) for x, y in [(0, 0), (1, 0), (0.5, 0.75**0.5)]]


def bound_check():
    return verify(MultiPoint(CORNERS), [], 0, 0.55, CORNERS, p=3).checks[-1]


@pytest.mark.parametrize("solver", ["highs", "pulp", None])
def test_a_bound_that_prices_cannot_show_needs_one_outside_solver(solver, monkeypatch):
    if solver != "highs":
        monkeypatch.delattr("scipy.optimize.milp")
    if solver != "pulp":
        monkeypatch.setitem(sys.modules, "pulp", None)
    check = bound_check()
    assert (check.status, "Install SciPy" in check.message) == (
        ("confirmed", False) if solver else ("undecided", True)
    )


def test_a_solver_that_fails_leaves_the_bound_undecided(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import os, numpy; numpy.load = lambda *_: os._exit(9)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delattr("scipy.optimize.milp")
    assert bound_check().status == "undecided"
