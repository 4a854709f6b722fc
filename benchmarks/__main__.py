"""Runs the benchmark and writes its tables into docs/performance.md.

Each case's result is kept in benchmarks/results, so a run resumes where it ended.
The standard selection samples each target and takes about an hour of one core.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from .cases import Case
from .report import render, write_between_markers
from .runner import CHECKOUT, Runner, library_digest
from .shapes import DATA_FILES, RECORDS, is_available, load_records
from .targets import TARGETS
from .targets.control import faults
from .targets.target import Selection, Target, distance, megabytes, percent, seconds


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse(arguments)
    runner = Runner(options.results.resolve(), options.data and options.data.resolve(), options.jobs)
    selection = Selection(options.size, load_records(runner.data))
    targets = {name: make(selection) for name, make in TARGETS.items()}

    asked = cases_of(targets[name] for name in options.only)
    asked = [case for case in asked if options.match in case.name and is_available(case.shape, runner.data)]
    if options.list:
        print(*(case.name for case in asked), sep="\n")
        return 0
    if options.redo:
        for case in asked:
            runner.forget(case)
    run_all(runner, [case for case in asked if runner.stored(case) is None])

    runs = {case: run for case in cases_of(targets.values()) if (run := runner.stored(case))}
    whole = [make(replace(selection, size="full")) for make in TARGETS.values()]
    tables = render(list(targets.values()), whole, runs, command(options))
    if options.size == "quick" or options.print:
        print(tables)
    else:
        write_between_markers(options.page, tables)
        print(f"Wrote the tables into {options.page}")
    current = library_digest()
    if stale := sum(case.method == "ours" and run.library != current for case, run in runs.items()):
        print(f"{stale} results are from an earlier state of the library: --redo repeats them.")
    broken = [f"FAULT {case.name}: {fault}" for case, fault in faults(runs)]
    for fault in broken:
        print(fault, file=sys.stderr)
    return 1 if broken else 0


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("benchmarks", description=__doc__)
    add = parser.add_argument
    files = ", ".join(dict.fromkeys([RECORDS, *DATA_FILES.values()]))
    add("--quick", dest="size", action="store_const", const="quick", help="a few cases, printed only")
    add("--full", dest="size", action="store_const", const="full", help="every p: up to 13 hours of one core")
    add("--data", type=Path, help=f"a folder with any of {files}; cases without their file are left out")
    add("--jobs", type=int, default=1, help="how many cases run at a time")
    add("--only", nargs="+", choices=TARGETS, default=TARGETS, metavar="TARGET", help=", ".join(TARGETS))
    add("--match", default="", metavar="TEXT", help="run only the cases whose name holds this text")
    add("--redo", action="store_true", help="run the chosen cases again")
    add("--list", action="store_true", help="name the chosen cases and run nothing")
    add("--print", action="store_true", help="print the tables and leave the page alone")
    add("--results", type=Path, default=CHECKOUT / "benchmarks" / "results", help="where results are kept")
    add("--page", type=Path, default=CHECKOUT / "docs" / "performance.md", help="where the tables go")
    parser.set_defaults(size="standard")
    options = parser.parse_args(arguments)
    if options.data and not options.data.is_dir():
        parser.error(f"--data: {options.data} is not a folder")
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    return options


def cases_of(targets: Iterable[Target]) -> list[Case]:
    return list(dict.fromkeys(case for target in targets for cases in target.comparisons for case in cases))


def run_all(runner: Runner, cases: Sequence[Case]) -> None:
    with ThreadPoolExecutor(runner.jobs) as pool:
        for number, (case, run) in enumerate(zip(cases, pool.map(runner.run, cases)), 1):
            figures = [
                distance(case, run.radius),
                f"gap {percent(run.gap)}",
                seconds(run.seconds),
                megabytes(run),
            ]
            print(f"[{number}/{len(cases)}] {case.name}: {run.error or ', '.join(figures)}", flush=True)


def command(options: argparse.Namespace) -> str:
    """What repeats the whole selection, whichever part of it ran last."""
    words = [f"--jobs {options.jobs}"]
    if options.size != "standard":
        words.append(f"--{options.size}")
    if options.data:
        words.append("--data FOLDER")
    return f'make bench ARGS="{" ".join(words)}"'


if __name__ == "__main__":
    sys.exit(main())
