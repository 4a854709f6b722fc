"""The public ways in."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import no_points
from ..errors import PCenterError
from ..inputs import clean_amount, clean_count, clean_points, clean_share
from ..result import Result
from ..translation import tr
from .claims import Assignment, Bound, Cover
from .judge import judge, judge_assignment
from .question import Question
from .verdict import Verdict

# These options of a question steer its search or its report, and change no claim that is checked.
_WITHOUT_BEARING = ("gap", "seed", "solver", "start", "on_progress")


def verify_result(demand: Any, result: Result, **options: Any) -> Verdict:
    """Checks what a result of `solve`, `fewest`, `tradeoff` or `most_covered` claims.

    Pass the question's options as they were. `time_limit` (60 seconds) and `should_stop` apply to this check,
    and the limits that `verify` takes apart may be given too.
    """
    if not isinstance(result, Result):
        raise PCenterError(tr("A {} cannot be checked. Give one Result.").format(type(result).__name__))
    p, radius = clean_count(result.p, "p", 0), clean_amount(result.radius, tr("The radius"), zero=True)
    bounds = [_radius_bound(p, result.lower_bound, result.witness)]
    if (result.reach is not None and result.share_upper_bound is None) or result.p_lower_bound is not None:
        bounds.append(_count_bound(result.reach, result.p_lower_bound, result.p_witness))
        radius = min(radius, bounds[-1].radius)
    cover = Cover(
        clean_points(result.centers, tr("centers")),
        p,
        radius,
        None if result.chosen is None else np.ravel(result.chosen),
        clean_amount(result.distance, tr("The distance"), zero=True, infinite=True),
        clean_count(result.backups, tr("The number of backups"), 0),
    )
    bearing = {name: value for name, value in options.items() if name not in _WITHOUT_BEARING}
    question = Question(demand, **bearing)
    if question.capacities is not None or result.capacities is not None:
        return judge_assignment(question, *_assignment_claims(result, cover, bounds))
    if result.share is None and result.share_upper_bound is None:
        return judge(question, cover, list(map(_priced, bounds, _proofs(result))))
    return judge(question, *_share_claims(question, result, cover, bounds))


def verify(
    demand: Any,
    centers: Any,
    radius: float,
    lower_bound: float,
    witness: Any = None,
    *,
    p: int | None = None,
    **options: Any,
) -> Verdict:
    """Checks that the centers cover the demand within `radius`, and that no p can beat `lower_bound`.

    `p` is the number of new centers asked for, by default the number given. The options are those that
    the result had (`crs`, `weights`, `existing`, `allowed`, `excluded`, `candidates`, `backups`,
    `travel`, `input_error`), and this check's own `time_limit` (60 seconds) and `should_stop`.

    Limits that were overlaid to make the question can be given apart, so that the overlay is checked too:
    only the demand within the area `extent` counts, `extra_points` are demand wherever they lie, and with
    `inside_region` the centers stand in the demand's polygons.
    """
    xy = clean_points(centers, tr("centers"))
    count = len(xy) if p is None else clean_count(p, "p", 0)
    cover = Cover(xy, count, clean_amount(radius, tr("The radius"), zero=True))
    bound = _radius_bound(count, lower_bound, witness)
    return judge(Question(demand, **options), cover, [bound])


def verify_fewest(
    demand: Any, centers: Any, reach: float, p_lower_bound: int, witness: Any = None, **options: Any
) -> Verdict:
    """Checks that the centers cover the demand within `reach`, and that it takes `p_lower_bound` to do so.

    `witness` is the result's `p_witness`, and the options are those of `verify`.
    """
    xy, bound = clean_points(centers, tr("centers")), _count_bound(reach, p_lower_bound, witness)
    return judge(Question(demand, **options), Cover(xy, len(xy), bound.radius), [bound])


def _proofs(result: Result) -> list[dict[str, Any]]:
    """The certificate's entries for the bound on the radius, and for that on the count."""
    certificate = result.certificate if isinstance(result.certificate, dict) else {}
    found = (certificate.get(claim) for claim in ("bound", "count"))
    return [entry if isinstance(entry, dict) else {} for entry in found]


def _priced(bound: Bound, proof: dict[str, Any]) -> Bound:
    """Prices that are not this witness's are left out, and the witness then has to do without."""
    try:
        prices = np.array(proof.get("prices"), dtype=float)
    except (TypeError, ValueError):
        return bound
    fits = prices.shape == (len(bound.witness),) and (np.isfinite(prices) & (prices >= 0)).all()
    return replace(bound, prices=prices) if fits else bound


def _share_claims(
    question: Question, result: Result, cover: Cover, bounds: list[Bound]
) -> tuple[Cover, list[Bound]]:
    """The share asked is the question's, so that a result cannot lower it. Its bounds may be for less."""
    covered = clean_amount(result.covered_share, tr("The covered share"), zero=True)
    evidence = [proof.get("share_prices") or {} for proof in _proofs(result)]
    if result.share_upper_bound is None:
        asked = clean_share(result.share)
        shared = [
            replace(bound, share=min(asked, question.share), evidence=own)
            for bound, own in zip(bounds, evidence)
        ]
        return replace(cover, share=max(covered, asked, question.share)), shared
    reach = clean_amount(result.reach, tr("The reach"))
    most = clean_amount(result.share_upper_bound, tr("The upper bound on the share"), zero=True)
    bound = Bound(cover.p, reach, no_points(), True, share=most, may_equal=True, evidence=evidence[0])
    others = [replace(other, share=1.0) for other in bounds if other.radius > 0]
    return replace(cover, radius=min(cover.radius, reach), share=covered), [bound, *others]


def _assignment_claims(
    result: Result, cover: Cover, bounds: list[Bound]
) -> tuple[Cover, Assignment, list[Bound]]:
    named = result.certificate.get("capacity") if isinstance(result.certificate, dict) else None
    bounds = [
        replace(bound, evidence={"geometries": named.get(claim) if isinstance(named, dict) else None})
        for bound, claim in zip(bounds, ("bound", "count"))
    ]
    arrays = (result.assigned, result.distances, result.loads, result.capacities)
    flat: list[Any] = [None if values is None else np.ravel(values) for values in arrays]
    claimed = Assignment(*flat)
    is_share = result.share is not None or result.share_upper_bound is not None
    return replace(cover, share=result.share or 0.0) if is_share else cover, claimed, bounds


def _radius_bound(p: int, lower_bound: Any, witness: Any) -> Bound:
    radius = clean_amount(lower_bound, tr("The lower bound"), zero=True)
    return Bound(p, radius, clean_points(witness, tr("witness")))


def _count_bound(reach: Any, p_lower_bound: Any, witness: Any) -> Bound:
    radius = clean_amount(reach, tr("The reach"))
    too_few = clean_count(p_lower_bound, tr("The lower bound on p"), 0) - 1
    return Bound(too_few, radius, clean_points(witness, tr("witness")), is_about_count=True)
