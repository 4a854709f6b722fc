"""Turns runs into the tables of docs/performance.md. A row that did not run stays as the page has it."""

from __future__ import annotations

import os
import platform
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path

import psutil

from .cases import Case, Run
from .page import Row, link, rows_under, table, wrap
from .targets import GROUPS, TARGETS, Group
from .targets.control import on_every_run
from .targets.target import Line, Selection, Target, label, seconds

MET, MISSED = "met", "**missed**"
VERDICTS = {True: MET, False: MISSED, None: ""}
# The verifier's checks of what a placement achieves. No figure counts without them.
_ACHIEVED = ("centers", "radius", "mean", "share", "assignment", "loads")
_PACKAGES = ("numpy", "scipy", "shapely", "pulp", "spopt", "kmedoids")
_EVERY_RUN = "On every run of the library:"


@dataclass(frozen=True)
class Section:
    """A target's table. Of its `rows`, so many are `kept` from the page. `unrun` cases have no row."""

    target: Target
    rows: list[Row]
    kept: int
    unrun: int

    @property
    def verdicts(self) -> list[bool]:
        return [row["Verdict"] == MET for row in self.rows if row.get("Verdict")]

    @property
    def is_met(self) -> bool:
        return all(self.verdicts) and (self.target.overall is None or self.target.overall(self.rows))

    @property
    def text(self) -> str:
        columns = ["Case", *self.target.columns]
        columns += [
            name for name in ("Verifier", "Cores", "Verdict") if any(row.get(name) for row in self.rows)
        ]
        lines = [
            _words(self.target),
            table(columns, ([row.get(name, "") for name in columns] for row in self.rows)),
        ]
        if self.verdicts:
            verdict = f"{VERDICTS[self.is_met]}, with {sum(self.verdicts)} of {len(self.verdicts)} cases"
            lines.append(f"Verdict: {verdict}{f'; {self.unrun} more did not run' * bool(self.unrun)}.")
        return "\n\n".join(lines)


def render(selection: Selection, runs: Mapping[Case, Run], command: str, before: str = "") -> str:
    """A summary, and then each target's table. `before` holds the tables that the page has now."""
    selection = replace(selection, against=version_compared(selection, before))
    sections = {name: section_of(name, selection, runs, before) for name in TARGETS}
    kept = sum(section.kept for section in sections.values())
    summary = [_summary(group, [sections[name] for name in group.targets]) for group in GROUPS.values()]
    every_run = {goal: [goal, reached, VERDICTS[met]] for goal, reached, met in on_every_run(runs)}
    if kept:  # a part of the runs can show a miss, and cannot undo one
        missed = {goal: row for goal, row in every_run.items() if row[-1] == MISSED}
        every_run |= {
            goal: list(row.values()) for goal, row in rows_under(_EVERY_RUN, before).items()
        } | missed
    parts = [table(["Work", "For example", "Cases met", "Targets missed"], summary)]
    parts += [_EVERY_RUN, table(["Target", "Reached", "Verdict"], every_run.values())]
    parts.append(wrap(_conditions(runs, command, kept)))
    for group in GROUPS.values():
        if texts := [sections[name].text for name in group.targets if sections[name].rows]:
            parts += [f"## {group.title}", *texts]
    return "\n\n".join(parts)


def version_compared(selection: Selection, before: str) -> str | None:
    """The earlier version of this run, or else of the rows that the page keeps."""
    rows = rows_under(_words(TARGETS["earlier"](selection)), before).values()
    return selection.against or next((row["Version"] for row in rows if row["Version"]), None)


def section_of(name: str, selection: Selection, runs: Mapping[Case, Run], before: str = "") -> Section:
    """Rows are kept only from under the same words, since other words state other conditions."""
    target, whole = (TARGETS[name](each) for each in (selection, replace(selection, size="full")))
    fresh = {}
    for case, *others in target.comparisons:
        if line := _read(target, [case, *others], runs):
            run = runs[case]
            fresh[label(case)] = {
                "Case": label(case),
                **dict(zip(target.columns, line.cells)),
                "Verifier": f"{run.verdict}, {seconds(run.check_seconds)}" if run.checks else "",
                "Cores": str(run.cores),
                "Verdict": VERDICTS[line.met],
            }
    found = rows_under(_words(target), before) | fresh
    labels = dict.fromkeys([*(label(cases[0]) for cases in whole.comparisons), *found])
    rows = [found[each] for each in labels if each in found]
    return Section(target, rows, len(rows) - len(fresh), len(labels) - len(rows))


def _words(target: Target) -> str:
    return f"### {target.title}\n\n" + wrap(
        f"Target: {target.goal}. {target.note}" if target.goal else target.note
    )


def _read(target: Target, cases: Sequence[Case], runs: Mapping[Case, Run]) -> Line | None:
    if any(case not in runs for case in cases):
        return None
    for case in cases:
        if error := runs[case].error:
            blank = [""] * (len(target.columns) - 1)
            return Line([f"{case.method} failed: {error.replace('|', '/')}", *blank], False)
    line = target.read(cases[0], *(runs[case] for case in cases))
    checks = runs[cases[0]].checks
    is_doubted = "rejected" in checks.values() or any(checks.get(name) == "undecided" for name in _ACHIEVED)
    return replace(line, met=False) if is_doubted else line


def _summary(group: Group, sections: Sequence[Section]) -> list[str]:
    verdicts = [met for section in sections for met in section.verdicts]
    if not verdicts:
        return [group.title, "", "not run", ""]
    example = ""
    for row in sections[0].rows[-1:]:
        figures = (
            row[name] if name in ("Answer", "Time") else f"{name.lower()} {row[name]}"
            for name in group.columns
        )
        example = f"{row['Case']}: {', '.join(figures)}"
    missed = [link(section.target.title) for section in sections if section.verdicts and not section.is_met]
    return [link(group.title), example, f"{sum(verdicts)} of {len(verdicts)}", "; ".join(missed) or "none"]


def _conditions(runs: Mapping[Case, Run], command: str, kept: int) -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [platform.machine()]
    packages = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    revisions = len({run.library for case, run in runs.items() if case.method == "ours"})
    return (
        f"Measured by `{command}` on {os.cpu_count()} cores ({models[0]}) with "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, with Python {platform.python_version()}, "
        f"{packages}. [The method](#method) is below."
        + f" The runs span {revisions} revisions of the library." * (revisions > 1)
        + f" {kept} of the rows are from an earlier run." * bool(kept)
    )
