"""The most that p centers reach, for each p of a range."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from ..engines.prices.loops import MostLoop
from ..errors import PCenterError
from ..inputs import clean_reach
from ..limits import MAX_CURVE_POINTS
from ..result import PROVEN, STOPPED, TIME_LIMIT, Result
from ..translation import tr
from .common.results import EXACT_GAP
from .common.run import checked
from .shares.least import take_turns
from .shares.run import ShareRun, priced_certificate


def share_curve(demand: Any, counts: range, reach: float, **options: Any) -> list[Result]:
    """`most_covered` for each p, in one study and one time limit. No option of the run has a default."""
    if len(counts) > MAX_CURVE_POINTS:
        raise PCenterError(
            tr("A curve takes at most {} values of p. Narrow the range.").format(MAX_CURVE_POINTS)
        )
    arguments = {"demand": demand, "p": counts, "reach": reach, **options}
    run, problem = checked(arguments, "p", "reach", "capacity")
    reach = clean_reach(reach, problem.travel)
    shares = ShareRun(run, problem)
    shares.require_gap()
    centers, loops = run.starting_sites(shares.study, counts[0]), []
    for p in counts:
        loops.append(MostLoop(shares.population, shares.cover(), p, reach, run.gap, centers))
        centers = loops[-1].best.centers
        if run.clock.is_over:
            break

    def bounded(result: Result, loop: MostLoop) -> Result:
        return replace(result, reach=reach, share_upper_bound=max(loop.bound, result.covered_share or 0.0))

    with run.solver:
        interruption = take_turns(
            shares,
            loops,
            partial(_pass_on, loops),
            lambda loop: bounded(shares.report(loop.best, loop.p), loop),
        )
    _pass_on(loops)
    results = []
    for loop in loops:
        result = bounded(shares.result(loop.best, loop.p, shares.status(loop, interruption)), loop)
        results.append(run.stamped(replace(result, certificate=priced_certificate(bound=loop.proof))))
    # Where the run ended before a p had centers of its own, it has the last ones and no bound.
    status = STOPPED if run.clock.is_stopped else TIME_LIMIT
    unbounded = replace(results[-1], share_upper_bound=1.0, certificate=None, status=status)
    results += [replace(unbounded, p=p) for p in counts[len(loops) :]]
    # The last measurements can reorder nearly equal shares.
    joined = (best_share(result, results) for result in results)
    return [replace(one, status=PROVEN) if one.gap <= max(run.gap, EXACT_GAP) else one for one in joined]


def best_share(latest: Result, found: list[Result]) -> Result:
    """Centers serve any larger p, and a bound holds for any smaller one. `latest` wins a tie."""
    found = [latest, *found]
    best = max((one for one in found if one.p <= latest.p), key=lambda one: one.covered_share or 0.0)
    proof = min((one for one in found if one.p >= latest.p), key=lambda one: one.share_upper_bound or 0.0)
    return replace(
        best,
        p=latest.p,
        status=latest.status,
        share_upper_bound=max(proof.share_upper_bound or 0.0, best.covered_share or 0.0),
        certificate=proof.certificate,
    )


def _pass_on(loops: list[MostLoop]) -> None:
    """A placement serves any larger p, a bound holds for any smaller one, and prices bound every p."""
    for fewer, more in zip(loops, loops[1:]):
        if fewer.best.share > more.best.share:
            more.best = fewer.best
    for proof in [loop.proof for loop in loops if loop.proof is not None]:
        for loop in loops:
            if (bound := proof.dual_bound.share(loop.p)) < loop.bound:
                loop.bound, loop.proof = bound, proof
    for more, fewer in zip(loops[::-1], loops[-2::-1]):
        if more.bound < fewer.bound:
            fewer.bound, fewer.proof = more.bound, more.proof
