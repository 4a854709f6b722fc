"""The largest share within a reach, for each p of a range."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

from ... import pcenter_core
from ...pcenter_core import Result
from ...pcenter_core.questions.results import EXACT_GAP
from ...pcenter_core.result import PROVEN, STOPPED, TIME_LIMIT


def share_curve(demand: Any, counts: range, reach: float, **options: Any) -> tuple[Result, ...]:
    """The options are those of `most_covered`. Each p has an equal part of the time that is left."""
    deadline, is_stopped = time.monotonic() + options["time_limit"], options["should_stop"] or bool
    results: list[Result] = []
    for p in counts:
        left = deadline - time.monotonic()
        if results and (left <= 0 or is_stopped() or results[-1].covered_share == 1):
            status = STOPPED if is_stopped() else TIME_LIMIT
            results.append(replace(results[-1], p=p, share_upper_bound=1.0, certificate=None, status=status))
            continue
        options["time_limit"] = max(left, 0) / (counts.stop - p)
        results.append(pcenter_core.most_covered(demand, p, reach, **options))
        options["start"] = results[-1].centers
    joined = (best_share(result, results) for result in results)
    gap = max(options["gap"], EXACT_GAP)
    return tuple(replace(result, status=PROVEN) if result.gap <= gap else result for result in joined)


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
