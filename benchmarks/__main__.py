"""Runs the benchmark and writes its tables into docs/performance.md.

Each result goes to the page as it comes. It is also kept in benchmarks/results, so that a run can resume.
The standard selection samples each target, and takes about 40 minutes with --jobs 2.
"""

from __future__ import annotations

import argparse
import math
import os
import queue
import sys
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from pathlib import Path
from time import perf_counter

from .cases import Case, Run
from .inputs.shapes import DATA_FILES, RADII, TOTALS, is_available, load_records
from .page import read_tables, write_tables
from .report import render, version_compared
from .runner import CHECKOUT, Runner, checkout_of, library_digest
from .targets import GROUPS, TARGETS
from .targets.control import BRACKETING, faults
from .targets.target import Selection, Target, bracket, distance, megabytes, seconds


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse(arguments)
    results = options.results.resolve()
    if math.isfinite(options.limit):
        results /= f"limit-{options.limit:g}"
    runner = Runner(results, options.data and options.data.resolve(), options.earlier, options.limit)
    radii, totals = (load_records(runner.data, records) for records in (RADII, TOTALS))
    selection = Selection(options.size, radii, options.against, totals)
    targets = {name: make(selection) for name, make in TARGETS.items()}

    names = [name for each in options.only for name in (GROUPS[each].targets if each in GROUPS else [each])]
    asked = cases_of(targets[name] for name in names)
    asked = [case for case in asked if options.match in case.name and is_available(case.shape, runner.data)]
    if options.list:
        print(*(case.name for case in asked), sep="\n")
        return 0
    if options.redo:
        for case in asked:
            runner.forget(case)
    runs = {case: run for case in cases_of(targets.values()) if (run := runner.stored(case))}
    is_printed = options.size == "quick" or options.print or math.isfinite(options.limit)

    def write() -> None:
        if not is_printed:
            before = read_tables(options.page)
            repeating = command(options, version_compared(selection, before))
            write_tables(options.page, render(selection, runs, repeating, before))

    alone = set(cases_of(target for target in targets.values() if target.runs_alone))
    waiting = [case for case in asked if case not in runs]
    started = perf_counter()
    for is_alone, cases in groupby(waiting, alone.__contains__):
        jobs = 1 if is_alone else options.jobs
        for case, run in run_all(runner, list(cases), jobs, started + 60 * options.minutes):
            runs[case] = run
            progress = f"{waiting.index(case) + 1}/{len(waiting)}, {(perf_counter() - started) / 60:.1f} min"
            print(f"[{progress}] {case.name}: {outcome(case, run)}", flush=True)
            write()
    write()
    if is_printed:
        print(render(selection, runs, command(options, options.against)))
    else:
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
    files = ", ".join(DATA_FILES)
    add("--quick", dest="size", action="store_const", const="quick", help="a few cases, printed only")
    add("--full", dest="size", action="store_const", const="full", help="every case: up to a day of one core")
    add("--data", type=Path, help=f"a folder with any of {files}; cases without their file are left out")
    add("--jobs", type=int, default=1, help="how many cases run at a time, but for those that run alone")
    add("--against", metavar="COMMIT", help="a git commit or a checkout, whose library runs beside ours")
    add("--minutes", type=float, default=math.inf, help="start no case after so long, and write the tables")
    add("--limit", type=float, default=math.inf, help="a trial: so many seconds a case, printed only")
    names = "; ".join(f"{name}: {', '.join(group.targets)}" for name, group in GROUPS.items())
    add("--only", nargs="+", choices=[*GROUPS, *TARGETS], default=GROUPS, metavar="NAME", help=names)
    add("--match", default="", metavar="TEXT", help="run only the cases whose name holds this text")
    add("--redo", action="store_true", help="run the chosen cases again")
    add("--list", action="store_true", help="name the chosen cases and run nothing")
    add("--print", action="store_true", help="print the tables and leave the page alone")
    add("--results", type=Path, default=CHECKOUT / "benchmarks" / "results", help="where results are kept")
    add("--page", type=Path, default=CHECKOUT / "docs" / "performance.md", help="where the tables go")
    parser.set_defaults(size="standard", earlier=None)
    options = parser.parse_args(arguments)
    if options.data and not options.data.is_dir():
        parser.error(f"--data: {options.data} is not a folder")
    if not 1 <= options.jobs <= len(os.sched_getaffinity(0)):
        parser.error("--jobs must be from 1 to the number of cores")
    if options.against:
        try:
            options.earlier, options.against = checkout_of(options.against, options.results.resolve())
        except ValueError as error:
            parser.error(f"--against: {error}")
    return options


def cases_of(targets: Iterable[Target]) -> list[Case]:
    return list(dict.fromkeys(case for target in targets for cases in target.comparisons for case in cases))


def run_all(runner: Runner, cases: Sequence[Case], jobs: int, deadline: float) -> Iterator[tuple[Case, Run]]:
    """Each case has some of the cores to itself."""
    cores = sorted(os.sched_getaffinity(0))
    free: queue.SimpleQueue[list[int]] = queue.SimpleQueue()
    for job in range(jobs):
        free.put(cores[job::jobs])

    def run_one(case: Case) -> Run | None:
        own = free.get()
        try:
            return runner.run(case, own) if perf_counter() < deadline else None
        finally:
            free.put(own)

    with ThreadPoolExecutor(jobs) as pool:
        yield from ((case, run) for case, run in zip(cases, pool.map(run_one, cases)) if run is not None)


def outcome(case: Case, run: Run) -> str:
    if run.error:
        return run.error
    figures = [
        bracket(case, run) if case.method in (*BRACKETING, "earlier") else distance(case, run.achieved)
    ]
    figures += [seconds(run.seconds), megabytes(run)]
    return ", ".join(figures + [f"{run.verdict} in {seconds(run.check_seconds)}"] * bool(run.checks))


def command(options: argparse.Namespace, against: str | None) -> str:
    """What repeats the whole selection, whichever part of it ran last."""
    words = [f"--jobs {options.jobs}"]
    if options.size != "standard":
        words.append(f"--{options.size}")
    if against:
        words.append(f"--against {against}")
    if options.data:
        words.append("--data FOLDER")
    return f'make bench ARGS="{" ".join(words)}"'


if __name__ == "__main__":
    sys.exit(main())
