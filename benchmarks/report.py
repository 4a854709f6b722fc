"""Turns runs into the tables of docs/performance.md."""

from __future__ import annotations

import os
import platform
import re
import textwrap
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

import psutil

from .cases import Case, Run
from .targets.control import on_every_run
from .targets.target import Line, Target, label

START, END = "<!-- benchmark:start -->", "<!-- benchmark:end -->"
VERDICTS = {True: "met", False: "**missed**", None: ""}


def render(targets: Sequence[Target], whole: Sequence[Target], runs: Mapping[Case, Run], command: str) -> str:
    """`whole` holds the same targets with every case that they name."""
    summary, sections = [], []
    for target, unsampled in zip(targets, whole):
        lines = [(cases[0], line) for cases in target.comparisons if (line := _read(target, cases, runs))]
        title = f"[{target.title}](#{_anchor(target.title)})" if lines else target.title
        if target.goal:
            summary.append([title, target.goal, *_sum_up(unsampled, [line for _, line in lines])])
        if lines:
            sections.append(_section(target, lines))
    summary += [["Every run", goal, reached, VERDICTS[met]] for goal, reached, met in on_every_run(runs)]
    overview = _table(["Work", "Target", "Met in", "Verdict"], summary)
    return "\n\n".join([_wrap(_conditions(runs, command)), overview, *sections])


def write_between_markers(page: Path, tables: str) -> None:
    text = page.read_text(encoding="utf-8") if page.exists() else ""
    before, _, rest = text.partition(START)
    after = rest.partition(END)[2] or "\n"
    page.write_text(f"{before}{START}\n{tables}\n{END}{after}", encoding="utf-8")


def _read(target: Target, cases: Sequence[Case], runs: Mapping[Case, Run]) -> Line | None:
    if any(case not in runs for case in cases):
        return None
    for case in cases:
        if runs[case].error:
            blank = [""] * (len(target.columns) - 1)
            return Line([f"{case.method} failed: {runs[case].error}", *blank], False, float("inf"))
    return target.read(cases[0], *(runs[case] for case in cases))


def _sum_up(target: Target, lines: Sequence[Line]) -> tuple[str, str]:
    if not lines:
        return "", "not run"
    reached = [f"{sum(line.met for line in lines)} of {len(lines)}"]
    met = all(line.met for line in lines)
    if target.overall:
        wording, holds = target.overall(lines)
        reached.append(wording)
        met = met and holds
    if left_out := len(target.comparisons) - len(lines):
        reached.append(f"{left_out} more not run")
    return "; ".join(reached), "met where run" if met and left_out else VERDICTS[met]


def _section(target: Target, lines: Sequence[tuple[Case, Line]]) -> str:
    columns = ["Case", *target.columns, *["Target"] * bool(target.goal)]
    rows = [[label(case), *line.cells, VERDICTS[line.met]][: len(columns)] for case, line in lines]
    return f"### {target.title}\n\n{_wrap(target.note)}\n\n{_table(columns, rows)}"


def _conditions(runs: Mapping[Case, Run], command: str) -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [platform.machine()]
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "shapely", "pulp", "spopt"))
    jobs = max((run.jobs for run in runs.values()), default=1)
    revisions = len({run.library for case, run in runs.items() if case.method == "ours"})
    return (
        f"Measured by `{command}` on {os.cpu_count()} cores ({models[0]}) with "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {jobs} at a time, with Python "
        f"{platform.python_version()}, {packages}. Each case ran once, in its own process, with seed 0 and a "
        "30 s limit unless its table says otherwise. Times leave out imports and reading the input. Every "
        "radius is the judge's exact covering radius of the centers. The tables show which cases "
        "were run; `--full` runs all that a target names."
        + f" The runs span {revisions} revisions of the library."
        * (revisions > 1)
    )


def _table(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [columns, ["---"] * len(columns), *rows])


def _wrap(text: str) -> str:
    return textwrap.fill(text, 110, break_on_hyphens=False)


def _anchor(title: str) -> str:
    return re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
