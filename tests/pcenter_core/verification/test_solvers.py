import sys

import pytest
from shapely.geometry import MultiPoint

from pcenter_core.verification import verify

# Too many for the verifier's own tree.
MANY = 14


def bound_check(triangles=MANY, spare=-1):
    """Each circle covers one side of a triangle, so it needs two, and prices prove only 1.5."""
    corners = [(x + 10 * n, y) for n in range(triangles) for x, y in [(0, 0), (1, 0), (0.5, 0.75**0.5)]]
    return verify(MultiPoint(corners), [], 0, 0.55, corners, p=2 * triangles + spare).checks[-1]


@pytest.mark.parametrize("solver", ["highs", "pulp", None])
def test_a_bound_of_many_centers_that_prices_cannot_show_needs_one_outside_solver(solver, monkeypatch):
    if solver != "highs":
        monkeypatch.delattr("scipy.optimize.milp")
    if solver != "pulp":
        monkeypatch.setitem(sys.modules, "pulp", None)
    check = bound_check()
    assert (check.status, "Install SciPy" in check.message) == (
        ("confirmed", False) if solver else ("undecided", True)
    )
    assert (bound_check(2).status, bound_check(2, spare=0).status) == ("confirmed", "rejected")


def test_a_solver_that_fails_leaves_a_bound_of_many_centers_undecided(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import os, numpy; numpy.load = lambda *_: os._exit(9)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delattr("scipy.optimize.milp")
    assert bound_check().status == "undecided"
    assert bound_check(2).status == "confirmed"
