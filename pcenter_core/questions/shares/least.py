"""`solve`, `tradeoff` and `fewest` for a share below 1."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ...engines.prices.cover import MaximalCover
from ...engines.prices.loops import CountLoop, Incumbent, ReachLoop, ShareLoop, measured, with_share
from ...errors import OutOfReachError, PCenterError
from ...limits import MAX_CENTERS
from ...model.problem import Problem
from ...result import TIME_LIMIT, Result
from ...spaces.population import SHARE_ROUNDING
from ...spaces.starts import first_placement, grow
from ...translation import tr
from ..common.results import EXACT_GAP
from ..common.run import Run
from .run import ShareRun, priced_certificate

# One round of one p may take at least this fraction of the time that is left.
_MOST_TURNS_LEFT = 4
# Once the count is settled, its radius gets so many rounds.
_RADIUS_ROUNDS = 4
# Centers that were estimated to have the share, and fall short, are topped up so many times.
_TOP_UPS = 4
# Once time is up, a p gets centers of its own only if it is this many times the last that did.
_LATE_P_RATIO = 1.5

_Loop = TypeVar("_Loop", bound=ShareLoop)


def least_radii(run: Run, problem: Problem, counts: list[int], share: float) -> list[Result]:
    """A result for each of these rising values of p."""
    shares = ShareRun(run, problem)
    shares.require_gap()
    study, gap = shares.study, max(run.gap, EXACT_GAP)
    centers, clock = run.starting_sites(study, counts[0]), run.clock
    loops: list[ReachLoop] = []
    for p in counts:
        if loops and clock.is_over and p < min(_LATE_P_RATIO * loops[-1].p, counts[-1]):
            continue
        began, centers = clock.elapsed, first_placement(study.space, centers, p).centers
        first = with_share(shares.population, centers, share, clock)
        loops.append(ReachLoop(shares.population, shares.cover(), p, share, gap, first))
        if len(loops) > 1:  # each further result takes about half as long again
            clock.deadline -= (clock.elapsed - began) / 2
    with run.solver:
        interruption = take_turns(
            shares,
            loops,
            partial(_pass_on, loops),
            lambda loop: _bounded(shares.report(loop.best, loop.p), loop, share),
        )
    _pass_on(loops)
    _require_way(loops[0], share)
    results, own = [], {loop.p: loop for loop in loops}
    for p in counts:
        if (loop := own.get(p)) is not None:
            result = _bounded(shares.result(loop.best, p, shares.status(loop, interruption)), loop, share)
            result = replace(result, certificate=priced_certificate(bound=loop.proof))
        # Where some p was passed over, no loop has had a round, so every bound is still 0.
        results.append(run.stamped(replace(result, p=p)))
    return results


def least_count(run: Run, problem: Problem, reach: float, share: float) -> Result:
    shares = ShareRun(run, problem)
    cover = shares.cover()
    loop = CountLoop(shares.population, cover, share, _first_cover(shares, cover, reach, share))

    def counted(result: Result) -> Result:
        return replace(result, reach=reach, share=share, p_lower_bound=min(int(loop.bound), result.p))

    interruption = shares.narrow(loop, lambda: counted(shares.report(loop.best, loop.p)))
    radius = ReachLoop(shares.population, cover, loop.p, share, max(run.gap, EXACT_GAP), loop.best)
    if interruption is None:
        with run.solver:
            run.attempt(partial(radius.offer, loop.best.centers))
            run.attempt(partial(radius.run, _RADIUS_ROUNDS))
    p = len(radius.best.located.xy)
    result = counted(
        _bounded(shares.result(radius.best, p, shares.status(loop, interruption)), radius, share)
    )
    proofs = priced_certificate(bound=radius.proof, count=loop.proof)
    return run.stamped(replace(result, certificate=proofs))


def _bounded(result: Result, loop: ReachLoop, share: float) -> Result:
    return replace(result, lower_bound=min(loop.bound, result.radius), share=share)


def take_turns(
    shares: ShareRun, loops: list[_Loop], pass_on: Callable[[], None], snapshot: Callable[[_Loop], Result]
) -> str | None:
    """Gives each open loop a round in turn, and returns what interrupted that, if anything."""
    run = shares.run
    while waiting := [loop for loop in loops if not loop.is_over]:
        for loop in waiting:
            pass_on()
            shares.follow(loop, partial(snapshot, loop))
            # Only a solver that runs far past its turn is cut short.
            turn = max(run.clock.remaining / min(len(waiting), _MOST_TURNS_LEFT), 0)
            interruption = run.attempt(partial(loop.run, 1), turn)
            if interruption is not None and (interruption != TIME_LIMIT or run.clock.remaining <= 0):
                return interruption
    return None


def _pass_on(loops: list[ReachLoop]) -> None:
    """A placement serves any larger p, and a bound holds for any smaller one."""
    for fewer, more in zip(loops, loops[1:]):
        if fewer.best.reach < more.best.reach:
            more.best = fewer.best
    for more, fewer in zip(loops[::-1], loops[-2::-1]):
        if more.bound > fewer.bound:
            fewer.bound, fewer.proof = more.bound, more.proof


def _require_way(loop: ReachLoop, share: float) -> None:
    if math.isinf(loop.best.reach):
        is_proven = math.isinf(loop.bound)
        cause = tr("no placement has") if is_proven else tr("the run ended before it found a placement with")
        raise PCenterError(
            tr(
                "With p = {0}, {1} a way to {2:.4g}% of the population. Place more centers, or lower "
                "the share."
            ).format(loop.p, cause, 100 * share)
        )


def _first_cover(shares: ShareRun, cover: MaximalCover, reach: float, share: float) -> Incumbent:
    population, study, least = shares.population, shares.study, share - SHARE_ROUNDING
    centers = shares.run.starting_sites(study, MAX_CENTERS)
    for given in (centers[:0], centers):
        if (
            len(given) + len(study.space.existing)
            and (found := measured(population, given, reach)).share >= least
        ):
            return found
    cover.pose(reach)
    aim = share
    for _ in range(_TOP_UPS):
        centers = cover.greedy(centers, MAX_CENTERS + 1, aim)
        _require_few(len(centers))
        if (found := measured(population, centers, reach)).share >= least:
            return found
        aim = min(cover.estimate(centers) + 2 * (share - found.share), 1.0)
    # What the cells cannot see is reached by way of the worst-served points.
    placement = grow(study.space, found.centers, MAX_CENTERS + 1, reach / study.unit - study.radius_gain)
    _require_few(len(placement.centers))
    if (found := measured(population, placement.centers, reach)).share >= least:
        return found
    raise OutOfReachError(
        tr(
            "The permitted sites reach only about {0:.4g}% of the population within {1:,.7g}{2}, not "
            "{3:.4g}%. Raise the reach, permit more sites, or lower the share."
        ).format(100 * found.share, reach, study.unit_name, 100 * share),
        study.unreachable(reach, placement),
    )


def _require_few(count: int) -> None:
    if count > MAX_CENTERS:
        raise PCenterError(
            tr(
                "This reach needs more centers than the limit of {:,}. Check its unit, or split the demand."
            ).format(MAX_CENTERS)
        )
