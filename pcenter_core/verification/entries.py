"""The public ways in."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..arrays import no_points
from ..errors import PCenterError
from ..inputs import clean_amount, clean_count, clean_points, clean_share
from ..result import Result
from ..translation import tr
from .claims import Allocation, Bound, Cover
from .judge import is_exact, judge, judge_assignment
from .question import Question
from .verdict import REJECTED, Check, Verdict

# These options of a question steer its search or its report, and change no claim that is checked.
_WITHOUT_BEARING = ("gap", "seed", "solver", "start", "on_progress")
# The fields of a `Result` that are always checked. Any that is not named here is reported as unchecked.
_CHECKED = (
    *("p", "centers", "chosen", "existing", "radius", "distance", "lower_bound", "certificate", "reach"),
    *("p_lower_bound", "backups", "capacities", "share", "covered_share", "share_upper_bound"),
)
_ALLOCATION = ("assigned", "distances", "loads", "mean_distance", "percentiles")
_OF_NEAREST_SITES = ("is_sampled", "existing_mean_distance", "existing_percentiles")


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
    )
    bearing = {name: value for name, value in options.items() if name not in _WITHOUT_BEARING}
    question = Question(demand, **bearing)
    if fault := _disagreement(question, result):
        return Verdict((Check("options", REJECTED, fault),))
    claimed, checked = _allocation(result), {*_CHECKED}
    is_share = result.share is not None or result.share_upper_bound is not None
    if not is_share:
        checked.update(("witness", "p_witness")[: len(bounds)])
    if question.capacities is not None:
        verdict = judge_assignment(question, cover, claimed, _named_bounds(result, bounds))
        checked.update(_ALLOCATION)
    else:
        if is_share:
            cover, bounds = _share_claims(question, result, cover, bounds)
        else:
            bounds = list(map(_priced, bounds, _proofs(result)))
        # Sites are numbered in the result's order, and geometries as they were after any overlay.
        is_numbered = not question.is_overlaid and question.survey.are_at(result.existing, question.existing)
        has_figures = any(
            getattr(result, name) is not None for name in (*_ALLOCATION, *_OF_NEAREST_SITES[1:])
        )
        verdict = judge(question, cover, bounds, claimed if is_numbered and has_figures else None)
        if is_numbered and is_exact(question):
            checked.update(_ALLOCATION, _OF_NEAREST_SITES)
    held = (entry.name for entry in fields(result) if _holds_something(getattr(result, entry.name)))
    return replace(verdict, unchecked=tuple(name for name in held if name not in checked))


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


def _holds_something(value: Any) -> bool:
    return value is not None and value is not False and np.size(value) > 0


def _disagreement(question: Question, result: Result) -> str:
    """Why the result answers another question than the options ask. It is empty if they agree."""
    survey, existing = question.survey, clean_points(result.existing, tr("existing sites"))
    share = 1.0 if result.share is None else clean_share(result.share)
    for name, stored, given in (
        ("share", share, question.share),
        ("backups", result.backups, question.backups),
    ):
        if stored != given:
            message = tr("The result has {0} = {1}, and the check was given {0} = {2}.")
            return message.format(name, stored, given)
    if (result.capacities is None) != (question.capacities is None):
        return tr("Only one of the result and the check has a capacity.")
    if result.plane is not None and survey.geod is None:
        return tr("The result is in metres on the ground, and the check was given no CRS.")
    if not survey.are_same_places(existing, question.existing):
        return tr("The result's existing sites are not those that the check was given.")
    weights = np.concatenate(
        [np.ravel(w) for w in ([], result.witness_weights, result.p_witness_weights) if w is not None]
    )
    if not all(
        np.isclose(weight, question.weights, rtol=1e-9, atol=0).any() for weight in np.unique(weights)
    ):
        return tr("The result's witness has weights that the check was not given.")
    is_most = result.share_upper_bound is not None
    if result.covered_share is not None and result.share is None and not is_most:
        return tr("The result has a covered share, but it is for all of the demand.")
    if sum((result.share is not None, is_most, result.backups > 0, result.capacities is not None)) > 1:
        return tr("No question combines two of a share, most covered, backups and a capacity.")
    return ""


def _allocation(result: Result) -> Allocation:
    names = ("assigned", "distances", "loads", "capacities", "percentiles", "existing_percentiles")
    values = (getattr(result, name) for name in names)
    arrays: list[Any] = [None if array is None else np.ravel(array) for array in values]
    return Allocation(*arrays, result.mean_distance, result.existing_mean_distance, result.is_sampled)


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
    covered = clean_amount(result.covered_share, tr("The covered share"), zero=True)
    evidence = [proof.get("share_prices") or {} for proof in _proofs(result)]
    if result.share_upper_bound is None:
        shared = [replace(bound, share=question.share, evidence=own) for bound, own in zip(bounds, evidence)]
        return replace(cover, share=max(covered, question.share)), shared
    reach = clean_amount(result.reach, tr("The reach"))
    most = clean_amount(result.share_upper_bound, tr("The upper bound on the share"), zero=True)
    bound = Bound(cover.p, reach, no_points(), True, share=most, may_equal=True, evidence=evidence[0])
    others = [replace(other, share=1.0) for other in bounds if other.radius > 0]
    return replace(cover, radius=min(cover.radius, reach), share=covered), [bound, *others]


def _named_bounds(result: Result, bounds: list[Bound]) -> list[Bound]:
    named = result.certificate.get("capacity") if isinstance(result.certificate, dict) else None
    return [
        replace(bound, evidence={"geometries": named.get(claim) if isinstance(named, dict) else None})
        for bound, claim in zip(bounds, ("bound", "count"))
    ]


def _radius_bound(p: int, lower_bound: Any, witness: Any) -> Bound:
    radius = clean_amount(lower_bound, tr("The lower bound"), zero=True)
    return Bound(p, radius, clean_points(witness, tr("witness")))


def _count_bound(reach: Any, p_lower_bound: Any, witness: Any) -> Bound:
    radius = clean_amount(reach, tr("The reach"))
    too_few = clean_count(p_lower_bound, tr("The lower bound on p"), 0) - 1
    return Bound(too_few, radius, clean_points(witness, tr("witness")), is_about_count=True)
