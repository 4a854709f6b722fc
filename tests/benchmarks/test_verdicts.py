"""Verdicts follow from the figures, whichever way those fall."""

from dataclasses import replace

import pytest

from benchmarks.cases import Case, Run
from benchmarks.page import END, START, link, read_tables, write_tables
from benchmarks.report import render, section_of, version_compared
from benchmarks.runner import CHECKOUT
from benchmarks.targets import GROUPS, TARGETS
from benchmarks.targets.control import faults
from benchmarks.targets.target import Selection, label

RECORDS = {("square", 30): 100.0, ("america", 70): 100.0, ("holes", 70): 100.0}
RECORDS |= dict.fromkeys([("pmed1", 5), ("p550-1", 5), ("sphere", 12), ("u1060", 50)], 100.0)
GOOD = Run(centers=[[0, 0]], claimed=100, achieved=100, lower_bound=100, seconds=1, peak_bytes=10**8)


def run(**changes):
    return replace(GOOD, **changes)


TOTALS = dict.fromkeys([("pmed9", 40), ("fl1400", 10), ("usa13509-sites", 100), ("p654", 50)], 1000.0)
SELECTION = Selection("standard", RECORDS, "an earlier commit", TOTALS)


def of_first_cases(name, runs):
    return dict(zip((case for cases in TARGETS[name](SELECTION).comparisons for case in cases), runs))


def section(name, runs):
    return section_of(name, SELECTION, of_first_cases(name, runs))


def tables(name, runs, before=""):
    return render(SELECTION, of_first_cases(name, runs), "make bench", before)


SPOPT = run(achieved=110, seconds=10, counts={"points": 101})
EARLY = [{"seconds": 0.01, "radius": 120}, {"seconds": 0.19, "radius": 105}]
LATE = [{"seconds": 0.01, "radius": 120}, {"seconds": 0.21, "radius": 105}]
LOOP = run(counts={"largest_matrix": (1, 1), "points": 1, "covering_problems": 1})
OPTIMAL = run(total=1000)
VORONOI = run(counts={"starts": 3})
FOUR_STORES = run(achieved=7403.064, lower_bound=7403.064, status="proven")


@pytest.mark.parametrize(
    ("name", "met", "missed"),
    [
        ("spopt", [run(trace=EARLY), SPOPT], [run(trace=LATE), SPOPT]),
        ("spopt", [run(trace=EARLY, seconds=1.9), SPOPT], [run(trace=EARLY, seconds=2.1), SPOPT]),
        ("loop", [GOOD, replace(LOOP, seconds=10.1)], [GOOD, replace(LOOP, seconds=9.9)]),
        (
            "loop",
            [run(achieved=100.009), replace(LOOP, seconds=20)],
            [run(achieved=100.011), replace(LOOP, seconds=20)],
        ),
        ("countries", [run(achieved=100.99)], [run(achieved=101.01)]),
        ("points", [GOOD], [run(achieved=100.001)]),
        ("circle-records", [run(achieved=100.009)], [run(achieved=100.011)]),
        ("shape-records", [GOOD, run(achieved=100.4)], [GOOD, run(achieved=100.6)]),
        ("shape-records", [run(achieved=99), run(achieved=100.1)], [run(achieved=100.1)] * 2),
        ("voronoi", [GOOD, VORONOI], [run(achieved=100.01), VORONOI]),
        ("houston", [run(seconds=1.9), GOOD], [run(seconds=2.1), GOOD]),
        ("vertices", [run(seconds=4.9), GOOD], [run(peak_bytes=10**9), GOOD]),
        ("centers", [GOOD], [run(peak_bytes=10**9)]),
        ("stop", [GOOD, run(seconds=6.9)], [GOOD, run(seconds=7.1)]),
        ("square-disk", [GOOD], [Run(error="MemoryError")]),
        ("coquimbo", [run(achieved=8375.32, lower_bound=8370)], [run(achieved=8375.4, lower_bound=8370)]),
        ("coquimbo", [run(seconds=4.9)], [run(seconds=5.1)]),
        ("networks", [run(achieved=101.9)], [run(peak_bytes=10**9)]),
        ("networks", [run(checks={"lower bound": "undecided"})], [run(checks={"radius": "undecided"})]),
        ("pmed", [GOOD], [run(achieved=101, lower_bound=101)]),
        (
            "spopt-matrix",
            [FOUR_STORES, replace(FOUR_STORES, seconds=20)],
            [FOUR_STORES, replace(FOUR_STORES, seconds=19)],
        ),
        ("shares", [run(covered_share=0.971)], [run(covered_share=0.969)]),
        ("backups", [run(achieved=101.9)], [run(checks={"lower bound": "rejected"})]),
        ("capacities", [GOOD], [run(lower_bound=99)]),
        ("mean-regions", [run(seconds=14.9)], [run(seconds=15.1)]),
        ("mean-regions", [GOOD, run(achieved=101.9)], [GOOD, run(achieved=102.1)]),
        ("mean-regions", [run(checks={"mean": "confirmed"})], [run(checks={"mean": "undecided"})]),
        ("mean-pmed", [OPTIMAL, GOOD], [run(total=1001), GOOD]),
        ("mean-pmed", [OPTIMAL, run(lower_bound=99.1)], [replace(OPTIMAL, lower_bound=99.99), GOOD]),
        ("mean-pmed", [replace(OPTIMAL, seconds=29), GOOD], [OPTIMAL, run(seconds=1.1)]),
        ("mean-points", [run(total=1000.9)], [run(total=1001.1)]),
        ("mean-points", [OPTIMAL, run(total=1002.9)], [OPTIMAL, replace(OPTIMAL, peak_bytes=1.6e9)]),
        (
            "mean-points",
            [OPTIMAL, OPTIMAL, replace(OPTIMAL, achieved=102.9)],
            [replace(OPTIMAL, achieved=100.6)],
        ),
        ("mean-spopt", [GOOD, run(seconds=20)], [GOOD, run(seconds=19)]),
        ("mean-fasterpam", [GOOD, GOOD], [run(achieved=100.001), GOOD]),
        ("world-map", [run(achieved=100.9)], [run(achieved=101.1)]),
        ("worldwide", [GOOD], [run(checks={"lower bound": "undecided"})]),
        ("caps", [run(achieved=100.09)], [run(achieved=100.09, lower_bound=100.01)]),
        ("centers", [run(achieved=108.9)], [run(achieved=109.1)]),
        ("verifying", [run(check_seconds=9)], [run(check_seconds=11)]),
        ("candidates", [run(achieved=100.4)], [run(achieved=100.6)]),
        ("hardest", [run(achieved=100.9)], [run(achieved=101.1)]),
        ("earlier", [run(lower_bound=0)] * 2, [run(lower_bound=0), GOOD]),
        ("earlier", [run(lower_bound=99.6), GOOD], [run(lower_bound=99.4), GOOD]),
    ],
)
def test_a_target_is_met_on_one_side_of_its_threshold_only(name, met, missed):
    assert section(name, met).verdicts and section(name, met).is_met
    assert not section(name, missed).is_met
    assert link(section(name, missed).target.title) in tables(name, missed).split("\n\n")[0]


def test_cases_that_did_not_run_are_not_counted_as_met():
    assert tables("countries", []).count("| not run |") == len(GROUPS)
    assert "Verdict: met, with 1 of 1 cases; 83 more did not run." in tables("countries", [GOOD])
    assert "Verdict: met, with 1 of 1 cases." in tables("houston", [GOOD, GOOD])


def test_a_partial_run_changes_only_its_own_rows():
    runs = of_first_cases("countries", [GOOD, run(achieved=105, seconds=40)]) | of_first_cases("pmed", [GOOD])
    runs |= of_first_cases("earlier", [GOOD, GOOD]) | of_first_cases("caps", [Run(error="a | b")])
    before = render(SELECTION, runs, "make bench")
    again = of_first_cases("countries", [run(seconds=7)])
    after = render(replace(SELECTION, against=None, records={}), again, "make bench", before)
    rows = [{line for line in text.splitlines() if line.startswith("|")} for text in (before, after)]
    ((lost,), (gained,)) = rows[0] - rows[1], rows[1] - rows[0]
    assert lost.startswith("| Israel, p = 8 |") and gained == lost.replace("1.00 s", "7.00 s")


def test_a_run_of_one_group_keeps_every_table_that_the_page_has():
    before = read_tables(CHECKOUT / "docs" / "performance.md")
    after = tables("mean-regions", [GOOD], before)
    groups = [f"\n## {group}".strip() for group in before.split("\n## ")[1:]]
    assert len(groups) > 1
    for group in groups:
        rows = {line for line in group.splitlines() if line.startswith("|")}
        assert rows <= set(after.splitlines()) or group.startswith(f"## {GROUPS['mean'].title}")


def test_a_run_without_the_earlier_version_keeps_its_name_and_its_cases():
    before = render(SELECTION, of_first_cases("earlier", [GOOD, GOOD]), "make bench")
    alone = replace(SELECTION, against=None)
    assert (version_compared(alone, before), version_compared(alone, "")) == ("an earlier commit", None)
    verdict = next(line for line in before.splitlines() if line.startswith("Verdict:"))
    assert "more did not run" in verdict and verdict in render(alone, {}, "make bench", before)


@pytest.mark.parametrize("name", TARGETS)
def test_each_row_has_a_label_of_its_own(name):
    comparisons = TARGETS[name](replace(SELECTION, size="full")).comparisons
    assert len({label(cases[0]) for cases in comparisons}) == len(comparisons)


@pytest.mark.parametrize(
    ("changes", "goal"),
    [({"seconds": 31.1}, "time limit"), ({"longest_silence": 1.1}, "Stop"), ({"claimed": 99.9}, "false")],
)
def test_one_bad_run_misses_a_goal_for_every_run(changes, goal):
    every_run = tables("countries", [GOOD, run(**changes)]).split("\n\n")[2]
    (missed,) = (line for line in every_run.splitlines() if "missed" in line)
    assert goal in missed


def test_a_bound_that_a_baseline_beats_is_a_fault():
    ours, baseline = Case("ours", "square", 1), Case("voronoi", "square", 1)
    assert not list(faults({ours: GOOD, baseline: run(claimed=90)}))
    assert [case for case, _ in faults({ours: GOOD, baseline: run(achieved=99.9)})] == [ours]


def test_a_mean_is_compared_with_other_means_only():
    radius, mean = Case("ours", "square", 1), Case("ours", "square", 1, is_least_mean=True)
    runs = {radius: GOOD, mean: run(claimed=50, achieved=50, lower_bound=50)}
    assert not list(faults(runs))
    assert [case for case, _ in faults(runs | {replace(mean, method="fasterpam"): run(achieved=49)})] == [
        mean
    ]


def test_writing_the_tables_keeps_the_prose_around_them(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"Before\n{START}\nold\n{END}\nAfter\n")
    write_tables(page, "new")
    assert page.read_text() == f"Before\n{START}\nnew\n{END}\nAfter\n"
