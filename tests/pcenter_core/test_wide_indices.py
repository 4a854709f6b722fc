"""Products of indices pass 32 bits, which is all that numpy's default integer has on Windows before numpy 2.

The networks here show that only under `make test-windows`. The other tests show it anywhere.
"""

import ast
import re

import numpy as np
import pytest
from shapely.geometry import LineString, box

from pcenter_core import Roads, evaluate, solve
from pcenter_core.arrays import pair_keys
from pcenter_core.verification import verify_result

pytestmark = pytest.mark.portability
BLOCK = 100.0
COUNT = re.compile(r"len\(.*\)|[\w.]*(count|columns)|[\w.]*shape\[\d\]")


def avenues(size):
    """A grid of size by size junctions, each line from one side to the other."""
    steps = BLOCK * np.arange(size)
    across = [np.column_stack([steps, np.full(size, y)]) for y in steps]
    return [LineString(xy) for line in across for xy in (line, line[:, ::-1])]


def test_keys_of_narrow_integers_do_not_overflow():
    first, second = np.array([[70_000, 3], [69_999, 5]], dtype=np.int32)
    assert pair_keys(first, second, 70_001).tolist() == [70_000 * 70_001 + 69_999, 3 * 70_001 + 5]


def is_key(node):
    """Whether this is `indices * count + others`. A tuning number or a count times a count is no index."""
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add)):
        return False
    if not (isinstance(node.left, ast.BinOp) and isinstance(node.left.op, ast.Mult)):
        return False
    factors = [ast.unparse(factor) for factor in (node.left.left, node.left.right)]
    is_scaled = re.match(r"\d|\[|(\w+\.)?_?[A-Z]", factors[0])
    return not is_scaled and not COUNT.fullmatch(factors[0]) and bool(COUNT.fullmatch(factors[1]))


def test_only_pair_keys_multiplies_indices(repo_root):
    found = {
        (path.name, ast.unparse(node))
        for folder in ("pcenter_core", "ui")
        for path in (repo_root / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if is_key(node)
    }
    assert found == {("arrays.py", "first.astype(np.int64) * count + second")}


def test_one_center_of_a_large_grid_is_proven_at_its_true_radius():
    size = 218
    streets = avenues(size)
    roads = Roads(streets)
    result = solve(streets, 1, travel=roads, gap=0.01)
    # The farthest place is a corner, and the best site is the middle of a central block's side.
    side, center = BLOCK * (size - 1), result.centers[0]
    assert result.radius == pytest.approx(np.maximum(center, side - center).sum())
    assert result.status == "proven"
    assert result.lower_bound <= side + BLOCK / 2 <= result.radius * (1 + 1e-9)
    assert {check.status for check in verify_result(streets, result, travel=roads).checks} == {"confirmed"}


def test_no_street_of_a_larger_grid_is_lost():
    """Past 65,536 junctions, keys of 32 bits also coincide. The area is laid over every street."""
    size = 270
    side = BLOCK * (size - 1)
    area = box(-1, -1, side + 1, side + 1)
    found = evaluate(area, [(0, 0)], travel=Roads(avenues(size)), reach=side)
    assert found.radius == pytest.approx(2 * side)
    assert found.covered_share == pytest.approx(0.5)
