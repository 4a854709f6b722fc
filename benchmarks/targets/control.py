"""What must hold on every kind of work: Stop, the time limit and a true bracket."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ..cases import Case, Run
from .target import OVERRUN_SECONDS, ROUNDING, SEARCH_GAP, Line, Selection, Target, label, seconds

# The heaviest case of each kind of work.
HEAVY = (
    ("Israel", 10), ("Israel-plane", 4), ("Philippines", 50), ("Poland", 12), ("disk", 7), ("square", 30),
    ("cesaro", 100), ("pr1002", 40), ("usa13509", 20), ("Houston", 8), ("coast-500000", 4), ("Israel", 1000),
    ("city-200000", 20), ("Coquimbo", 40), ("land", 12),
)  # fmt: skip
ALONG_ROADS = ("city-200000", "Coquimbo")
BRACKETING = ("ours", "paper_loop")


def stop(selection: Selection) -> Target:
    early, late = 0.2, selection.pick(2.0, 6.0, 20.0)

    def stopped(shape: str, p: int, moment: float) -> Case:
        # The judge knows no roads, so the verifier measures those.
        return Case("ours", shape, p, SEARCH_GAP, stop_after=moment, verified=shape in ALONG_ROADS)

    def read(case: Case, *runs: Run) -> Line:
        waits = [run.seconds - moment for run, moment in zip(runs, (early, late))]
        cells = [seconds(wait) if wait >= 0 else "already done" for wait in waits]
        return Line(cells, max(waits) <= OVERRUN_SECONDS)

    return Target(
        "Stop",
        "an answer within a second",
        "The time from asking to stop until the answer is back, on the heaviest case of each kind.",
        [f"Stopped at {moment:g} s" for moment in (early, late)],
        [
            tuple(stopped(shape, p, moment) for moment in (early, late))
            for shape, p in selection.pick(HEAVY[:1], HEAVY[::2], HEAVY)
        ],
        read,
    )


def on_every_run(runs: Mapping[Case, Run]) -> Iterator[tuple[str, str, bool]]:
    """Each goal with what was reached and whether it is met."""
    ours = {case: run for case, run in runs.items() if case.method == "ours" and not run.error}
    if not ours:
        return
    delays = {
        "The time limit holds to within a second": {
            case: max(run.seconds - run.counts.get("travel_seconds", 0) - case.time_limit, 0.0)
            for case, run in ours.items()
        },
        "Stop is checked at least once a second": {case: run.longest_silence for case, run in ours.items()},
    }
    for goal, delay in delays.items():
        worst = max(delay, key=delay.__getitem__)
        within = sum(value <= OVERRUN_SECONDS for value in delay.values())
        reached = f"{within} of {len(ours)}; at worst {seconds(delay[worst])} ({label(worst)})"
        yield goal, reached, within == len(ours)
    total, false = sum(case.method in BRACKETING for case in runs), len(dict(faults(runs)))
    yield (
        "Neither judge nor verifier finds a false bracket",
        f"{total - false} of {total}",
        not false,
    )


def faults(runs: Mapping[Case, Run]) -> Iterator[tuple[Case, str]]:
    """Runs of the library that broke its promise."""
    for case, run in runs.items():
        if case.method not in BRACKETING:
            continue
        if run.error:
            yield case, run.error
            continue
        if run.verdict == "rejected":
            yield case, f"the verifier found {run.checks}"
        if case.is_most_covered:
            continue
        p = case.p or len(run.centers)
        rivals = [rival for other, rival in runs.items() if _standard(other) == _standard(case)]
        best = min((rival.achieved for rival in rivals if len(rival.centers) <= p), default=run.achieved)
        promised = min(run.claimed, case.reach or run.claimed)
        if len(run.centers) > p:
            yield case, f"placed {len(run.centers)} centers"
        if run.achieved > promised * (1 + ROUNDING):
            yield case, f"promised {promised!r}, but the judge measured {run.achieved!r}"
        if run.lower_bound > best * (1 + ROUNDING):
            yield case, f"gave the bound {run.lower_bound!r}, but {best!r} was reached"


def _standard(case: Case) -> tuple[object, ...]:
    """Figures compare between cases that agree in this."""
    return case.shape, case.share, case.backups, case.is_most_covered, case.is_least_mean
