import subprocess
import sys

import psutil
import pytest

from benchmarks.__main__ import main
from benchmarks.cases import Case
from benchmarks.runner import Runner, watch
from benchmarks.worker import measure

FOUR_ON_A_SQUARE = 0.125**0.5


@pytest.mark.parametrize(("method", "limit"), [("ours", 30), ("paper_loop", 30), ("voronoi", 0.5)])
def test_each_method_finds_the_optimum_of_an_easy_case(method, limit):
    run = measure(Case(method, "square", 4, time_limit=limit), None)
    assert run.claimed == pytest.approx(FOUR_ON_A_SQUARE, rel=0.01)


def test_the_judge_finds_what_a_grid_overlooks(tmp_path):
    run = Runner(tmp_path, None).run(Case("spopt_grid", "square", 1, grid_points=9))
    assert run.centers == [pytest.approx([0.5, 0.5])]
    assert (run.claimed, run.achieved) == pytest.approx((2**0.5 / 3, 2**0.5 / 2))


@pytest.mark.parametrize("method", ["ours", "spopt_matrix", "fasterpam"])
def test_each_method_finds_the_least_mean_of_a_path(method, tmp_path):
    (tmp_path / "pmed").mkdir()
    (tmp_path / "pmed" / "pmed0.txt").write_text("5 4 1\n1 2 1\n2 3 1\n3 4 1\n4 5 10\n")
    run = Runner(tmp_path, tmp_path).run(Case(method, "pmed0", 1, 0.0, is_least_mean=True))
    assert (run.centers, run.total, run.achieved) == ([[2, 0]], 15, 3)
    if method == "ours":
        assert (run.lower_bound, run.claimed) == pytest.approx((3, 3))


def test_a_case_that_fails_is_kept_with_its_error(tmp_path):
    runner, case = Runner(tmp_path, None), Case("ours", "square", -1)
    runner.run(case)
    assert "PCenterError" in runner.stored(case).error


def test_a_second_run_resumes_unless_told_to_redo(tmp_path, capsys):
    page = tmp_path / "page.md"
    arguments = [
        "--match",
        "ours,square,p=7",
        "--only",
        "proofs",
        f"--results={tmp_path}",
        f"--page={page}",
    ]
    for more, runs in ([], True), ([], False), (["--redo"], True):
        assert main(arguments + more) == 0
        assert ("[1/1," in capsys.readouterr().out) == runs
        assert "| square, p = 7 | 0.27" in page.read_text()


def test_a_trial_is_cut_short_and_leaves_the_page_and_the_results_alone(tmp_path, capsys):
    page = tmp_path / "page.md"
    assert main(["--match=ours,disk,p=6", "--limit=0.2", f"--results={tmp_path}", f"--page={page}"]) == 0
    assert "| disk, p = 6 |" in capsys.readouterr().out
    assert not page.exists() and Runner(tmp_path, None).stored(Case("ours", "disk", 6)) is None
    assert Runner(tmp_path / "limit-0.2", None).stored(Case("ours", "disk", 6)).status != "proven"


def test_the_verifier_checks_what_the_judge_cannot(tmp_path):
    run = Runner(tmp_path, None).run(Case("ours", "city-200", 2, verified=True))
    assert run.checks["radius"] == run.checks["lower bound"] == "confirmed"
    assert run.lower_bound <= run.achieved <= 1.01 * run.lower_bound


def test_an_earlier_library_is_the_one_that_runs(tmp_path):
    (tmp_path / "pcenter_core").mkdir()
    (tmp_path / "pcenter_core" / "__init__.py").write_text("raise SystemExit('the earlier one')")
    runner, case = Runner(tmp_path / "results", None, tmp_path), Case("earlier", "square", 1)
    assert runner.run(case).error == runner.stored(case).error == "the earlier one"
    assert Runner(runner.results, None).stored(case) is None


def test_the_memory_of_a_grandchild_counts():
    holder = "import time; held = b'x' * 200_000_000; time.sleep(1)"
    starter = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {holder!r}])"
    assert watch(psutil.Popen([sys.executable, "-c", starter]), 60) > 200_000_000


def test_a_worker_that_hangs_is_ended():
    worker = psutil.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
    with pytest.raises(subprocess.TimeoutExpired):
        watch(worker, 0.1)
    assert not worker.is_running()
