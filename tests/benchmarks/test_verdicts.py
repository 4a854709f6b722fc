"""Verdicts follow from the figures, whichever way those fall."""

from dataclasses import replace

import pytest

from benchmarks.cases import Case, Run
from benchmarks.report import END, START, render, write_between_markers
from benchmarks.targets import TARGETS
from benchmarks.targets.control import faults
from benchmarks.targets.target import Selection

RECORDS = {("square", 3): 100.0, ("america", 10): 100.0, ("holes", 10): 100.0}
GOOD = Run(centers=[[0, 0]], claimed=100, radius=100, lower_bound=100, seconds=1, peak_bytes=10**8)


def run(**changes):
    return replace(GOOD, **changes)


def target(name, size="standard"):
    return TARGETS[name](Selection(size, RECORDS))


def summary(name, runs):
    """The summary's lines, given the runs of the target's first cases."""
    cases = [case for cases in target(name).comparisons for case in cases]
    tables = render([target(name)], [target(name, "full")], dict(zip(cases, runs)), "make bench")
    return tables.split("\n\n")[1].splitlines()[2:]


SPOPT = run(radius=110, seconds=10, counts={"points": 101})
EARLY = [{"seconds": 0.01, "radius": 120}, {"seconds": 0.19, "radius": 105}]
LATE = [{"seconds": 0.01, "radius": 120}, {"seconds": 0.21, "radius": 105}]
VORONOI = run(counts={"starts": 3})


@pytest.mark.parametrize(
    ("name", "met", "missed"),
    [
        ("spopt", [run(trace=EARLY), SPOPT], [run(trace=LATE), SPOPT]),
        ("spopt", [run(trace=EARLY, seconds=1.9), SPOPT], [run(trace=EARLY, seconds=2.1), SPOPT]),
        ("loop", [GOOD, run(seconds=10.1)], [GOOD, run(seconds=9.9)]),
        ("loop", [run(radius=100.009), run(seconds=20)], [run(radius=100.011), run(seconds=20)]),
        ("countries", [run(radius=100.99)], [run(radius=101.01)]),
        ("points", [GOOD], [run(radius=100.001)]),
        ("records", [run(radius=100.009)], [run(radius=100.011)]),
        ("shape-records", [GOOD, run(radius=100.4)], [GOOD, run(radius=100.6)]),
        ("shape-records", [run(radius=99), run(radius=100.1)], [run(radius=100.1)] * 2),
        ("voronoi", [GOOD, VORONOI], [run(radius=100.01), VORONOI]),
        ("houston", [run(seconds=1.9), GOOD], [run(seconds=2.1), GOOD]),
        ("vertices", [run(seconds=4.9), GOOD], [run(peak_bytes=10**9), GOOD]),
        ("thousand", [run(lower_bound=50)], [run(lower_bound=0)]),
        ("stop", [GOOD, run(seconds=6.9)], [GOOD, run(seconds=7.1)]),
        ("square-disk", [GOOD], [Run(error="MemoryError")]),
    ],
)
def test_a_target_is_met_on_one_side_of_its_threshold_only(name, met, missed):
    assert "| met" in summary(name, met)[0]
    assert summary(name, missed)[0].endswith("| **missed** |")


def test_cases_that_did_not_run_are_not_counted_as_met():
    assert summary("countries", [])[0].endswith("| not run |")
    assert summary("countries", [GOOD])[0].endswith("| 1 of 1; 83 more not run | met where run |")
    assert summary("houston", [GOOD, GOOD])[0].endswith("| 1 of 1 | met |")


@pytest.mark.parametrize(
    ("changes", "goal"),
    [({"seconds": 31.1}, "time limit"), ({"longest_silence": 1.1}, "Stop"), ({"claimed": 99.9}, "judge")],
)
def test_one_bad_run_misses_a_goal_for_every_run(changes, goal):
    (missed,) = (line for line in summary("countries", [GOOD, run(**changes)]) if "missed" in line)
    assert goal in missed


def test_a_bound_that_a_baseline_beats_is_a_fault():
    ours, baseline = Case("ours", "square", 1), Case("voronoi", "square", 1)
    assert not list(faults({ours: GOOD, baseline: run(claimed=90)}))
    assert [case for case, _ in faults({ours: GOOD, baseline: run(radius=99.9)})] == [ours]


def test_writing_the_tables_keeps_the_prose_around_them(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"Before\n{START}\nold\n{END}\nAfter\n")
    write_between_markers(page, "new")
    assert page.read_text() == f"Before\n{START}\nnew\n{END}\nAfter\n"
