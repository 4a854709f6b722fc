import os
import subprocess
import sys
import tempfile
import threading
import time
from itertools import combinations, count

import numpy as np
import pytest
from scipy.sparse import csr_matrix
from shapely.geometry import box

from pcenter_core import SolverError, available_solvers, solve
from pcenter_core.clock import Clock, Interrupted
from pcenter_core.covering import Solver, backends
from pcenter_core.covering.needs import Needs
from pcenter_core.covering.programs import covering
from tests.processes import descendants, is_running

pytestmark = pytest.mark.portability
OUTSIDE_SOLVERS = ["highs", "pulp"]
# The solver's own, its watchdog, and CBC.
PROCESSES = {"highs": 2, "pulp": 3}


def have_ended(pids):
    deadline = time.monotonic() + 20
    while any(map(is_running, pids)) and time.monotonic() < deadline:
        time.sleep(0.02)
    return not any(map(is_running, pids))


def random_matrix(seed, circles, points, density):
    marks = np.random.default_rng(seed).random((circles, points)) < density
    marks[np.arange(points) % circles, np.arange(points)] = True
    return csr_matrix(marks.astype(np.float32))


@pytest.fixture
def odd_temporary_folder(tmp_path, monkeypatch):
    folder = tmp_path / "Tèmp 'x' 临时"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def test_both_outside_solvers_are_installed():
    assert available_solvers() == OUTSIDE_SOLVERS


@pytest.mark.parametrize("name", ["auto", *OUTSIDE_SOLVERS])
def test_answers_agree_with_trying_every_choice(name, odd_temporary_folder):
    outcomes = set()
    with Solver(name) as solver:
        for seed in range(12):
            matrix, p = random_matrix(seed, 12, 14, 0.25), 3 + seed % 2
            table = matrix.toarray()
            exists = any(table[list(rows)].any(axis=0).all() for rows in combinations(range(12), p))
            found = solver.cover(matrix, p, Clock())
            assert (found is not None) == exists
            assert found is None or (len(found) <= p and table[found].any(axis=0).all())
            outcomes.add(exists)
    assert outcomes == {True, False}
    assert list(odd_temporary_folder.iterdir()) == []


@pytest.mark.parametrize("name", OUTSIDE_SOLVERS)
def test_a_stop_proves_nothing_and_leaves_nothing_behind(name, odd_temporary_folder):
    before, threads, seen = set(descendants()), threading.active_count(), set()

    def once_it_is_solving():
        seen.update(set(descendants()) - before)
        return len(seen) >= PROCESSES[name]

    with Solver(name) as solver, pytest.raises(Interrupted, match="stopped"):
        solver.cover(random_matrix(0, 2000, 1000, 0.02), 58, Clock(60, once_it_is_solving))
    assert have_ended(seen)
    assert threading.active_count() == threads
    assert list(odd_temporary_folder.iterdir()) == []


# Stands for QGIS. It prints a line as it begins a search that would take hours.
PARENT = """
import sys
import numpy as np
from scipy.sparse import csr_matrix
from pcenter_core.clock import Clock
from pcenter_core.covering import Solver

solver = Solver(sys.argv[1])
solver.cover(csr_matrix(np.ones((80, 80))), 1, Clock())
print(flush=True)
solver.cover(csr_matrix(np.random.default_rng(0).random((2000, 1000)) < 0.02, dtype=float), 58, Clock(120))
"""


@pytest.mark.parametrize("name", OUTSIDE_SOLVERS)
def test_the_solver_ends_when_its_parent_is_killed(name, odd_temporary_folder, repo_root):
    with subprocess.Popen(
        [sys.executable, "-c", PARENT, name], cwd=repo_root, stdout=subprocess.PIPE
    ) as parent:
        parent.stdout.readline()
        time.sleep(1)  # an idle solver would end by itself
        while len(started := descendants(parent.pid)) < PROCESSES[name] and parent.poll() is None:
            time.sleep(0.02)
        parent.kill()
    assert len(started) >= PROCESSES[name]
    assert have_ended(started)
    assert list(odd_temporary_folder.iterdir()) == []


def test_without_a_temporary_folder_stop_still_works(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    asked = count()
    with Solver("highs") as solver:
        assert len(solver.cover(csr_matrix(np.ones((80, 80))), 1, Clock())) == 1
        with pytest.raises(Interrupted, match="stopped"):
            solver.cover(random_matrix(0, 600, 300, 0.04), 22, Clock(20, lambda: next(asked) > 10))


@pytest.fixture
def in_the_child(tmp_path, monkeypatch):
    """Runs code as the solver's interpreter starts."""
    monkeypatch.syspath_prepend(tmp_path)
    return (tmp_path / "sitecustomize.py").write_text


@pytest.fixture
def crashing_solvers(in_the_child):
    in_the_child(
        "import os, numpy\nnumpy.load = lambda *_: (os.write(2, b'noise\\nout of memory\\n'), os._exit(9))"
    )


def test_a_solver_that_keeps_crashing_is_quoted_and_leaves_the_best_answer(crashing_solvers):
    result = solve(box(0, 0, 1, 1), 5, solver="pulp", time_limit=300)
    assert result.status == "solver failed"
    assert "without an answer (out of memory)" in result.notes[-1]
    assert result.lower_bound <= 0.326160584 <= result.radius < 0.35


def test_the_built_in_solver_takes_over_from_ones_that_crash(crashing_solvers, monkeypatch):
    monkeypatch.delattr("scipy.optimize.milp")
    with Solver() as solver:
        assert solver.cover(csr_matrix(np.eye(102)), 101, Clock()) is None


@pytest.mark.parametrize("code", ["import os; os._exit(1)", "print('Welcome', end='', flush=True)"])
def test_an_interpreter_that_dies_or_talks_as_it_starts(code, in_the_child):
    in_the_child(code)
    with Solver("pulp") as solver:
        assert solver.cover(csr_matrix(np.eye(3)), 3, Clock(60)).tolist() == [0, 1, 2]
        assert solver.cover(csr_matrix(np.eye(3)), 2, Clock(60)) is None


def test_a_cover_that_cbc_has_not_proved_least_is_accepted():
    with Solver("pulp") as solver:
        assert len(solver.cover(random_matrix(0, 300, 150, 0.05), 40, Clock(60))) <= 40


def test_infeasible_after_the_time_limit_is_no_proof(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "times", lambda: os.times_result([0] * 5))  # as on Windows
    monkeypatch.chdir(tmp_path)
    with pytest.raises(backends.Undecided):
        backends.solve("pulp", covering(csr_matrix(np.eye(3)), 2, Needs.single(3)), 1e-9, ".")


@pytest.fixture
def no_interpreter(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "qgis"))
    monkeypatch.setattr(sys, "exec_prefix", str(tmp_path))


@pytest.mark.parametrize("name", OUTSIDE_SOLVERS)
def test_without_an_interpreter_to_start_the_solver_runs_in_this_process(name, no_interpreter):
    pairs = csr_matrix(np.eye(5) + np.roll(np.eye(5), 1, axis=0))
    with Solver(name) as solver:
        assert pairs[solver.cover(pairs, 3, Clock())].getnnz(axis=0).all()
        assert solver.cover(pairs, 2, Clock()) is None
        assert solver._process is None


def test_in_this_process_pulp_works_or_names_a_folder_with_a_space(no_interpreter, odd_temporary_folder):
    try:
        assert len(Solver("pulp").cover(csr_matrix(np.eye(3)), 3, Clock())) == 3
    except SolverError as error:
        assert str(odd_temporary_folder) in str(error) and "TMPDIR" in str(error)


def test_pulp_without_any_temporary_folder_names_that_cause(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.setattr(tempfile, "_candidate_tempdir_list", lambda: [str(tmp_path / "missing")])
    with Solver("pulp") as solver, pytest.raises(SolverError, match="PuLP needs a temporary folder"):
        solver.cover(csr_matrix(np.eye(3)), 3, Clock())


def test_highs_is_enough_alone(monkeypatch):
    monkeypatch.setitem(sys.modules, "pulp", None)
    assert available_solvers() == ["highs"]
    with Solver() as solver:
        assert len(solver.cover(csr_matrix(np.eye(101)), 101, Clock())) == 101
    with pytest.raises(SolverError, match="needs PuLP"):
        solve(box(0, 0, 1, 1), 2, solver="pulp")


def test_pulp_is_enough_alone(monkeypatch):
    monkeypatch.delattr("scipy.optimize.milp")
    assert available_solvers() == ["pulp"]
    with Solver() as solver:
        assert len(solver.cover(csr_matrix(np.eye(101)), 101, Clock())) == 101


def test_the_built_in_solver_is_enough_alone(monkeypatch):
    monkeypatch.delattr("scipy.optimize.milp")
    monkeypatch.setitem(sys.modules, "pulp", None)
    assert available_solvers() == []
    result = solve(box(0, 0, 1, 1), 3)
    assert result.status == "proven"
    assert result.lower_bound <= 65**0.5 / 16 <= result.radius + 1e-12
    with Solver() as solver:
        assert len(solver.cover(csr_matrix(np.eye(101)), 101, Clock())) == 101
        with pytest.raises(SolverError, match=r"needs SciPy 1\.9"):
            solver.cover(csr_matrix(np.eye(1001)), 1001, Clock())


def test_an_unknown_solver_is_refused():
    with pytest.raises(SolverError, match="Choose 'auto'"):
        solve(box(0, 0, 1, 1), 2, solver="gurobi")


@pytest.mark.parametrize("name", available_solvers())
@pytest.mark.parametrize("columns", [12, 1500], ids=["small", "for the child process"])
def test_a_budget_gives_the_rows_that_miss_least_or_a_proof_of_none(name, columns):
    rng = np.random.default_rng(columns)
    table, shares = rng.random((14 if columns > 100 else 7, columns)) < 0.4, rng.dirichlet(np.ones(columns))
    least = (~table @ shares).min()
    matrix = csr_matrix(table, dtype=np.float32)
    with Solver(name) as solver:
        rows = solver.least_missed(matrix, shares, 1, 1.0, Clock())
        assert shares[~table[rows].any(axis=0)].sum() == pytest.approx(least, abs=1e-12)
        assert solver.least_missed(matrix, shares, 1, least - 1e-5, Clock()) is None
