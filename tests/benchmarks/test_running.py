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
    assert (run.claimed, run.radius) == pytest.approx((2**0.5 / 3, 2**0.5 / 2))


def test_a_case_that_fails_is_kept_with_its_error(tmp_path):
    runner, case = Runner(tmp_path, None), Case("ours", "square", -1)
    runner.run(case)
    assert "PCenterError" in runner.stored(case).error


def test_a_second_run_resumes_unless_told_to_redo(tmp_path, capsys):
    page = tmp_path / "page.md"
    arguments = [
        "--match",
        "ours,square,p=1",
        "--only",
        "square-disk",
        f"--results={tmp_path}",
        f"--page={page}",
    ]
    for more, runs in ([], True), ([], False), (["--redo"], True):
        assert main(arguments + more) == 0
        assert ("[1/1]" in capsys.readouterr().out) == runs
        assert "| square, p = 1 | 0.707107 |" in page.read_text()


def test_the_memory_of_a_grandchild_counts():
    holder = "import time; held = b'x' * 200_000_000; time.sleep(1)"
    starter = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {holder!r}])"
    assert watch(psutil.Popen([sys.executable, "-c", starter]), 60) > 200_000_000


def test_a_worker_that_hangs_is_ended():
    worker = psutil.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
    with pytest.raises(subprocess.TimeoutExpired):
        watch(worker, 0.1)
    assert not worker.is_running()
