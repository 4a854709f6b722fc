"""New centers that the user has fixed. To the core they are existing sites, and to the user part of p."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...pcenter_core import PCenterError, Result
from ...pcenter_core.arrays import Floats, Ints, no_points
from ...pcenter_core.verification.instance import Instance
from ...pcenter_core.verification.verdict import RejectedError
from ..inputs.request import COVER, MOST, TRADEOFF, Inputs, Question, source_labels
from ..translation import tr
from .allocation import candidates_at, order_on_map

# The roles behind each of the inputs' limits on where to build.
_LIMITS = {"allowed": ("allowed", "inside_region"), "excluded": ("excluded",), "candidates": ("candidates",)}


def pins_of(question: Question) -> Floats:
    return np.array(question.pinned, dtype=float).reshape(-1, 2)


def broken_limit(inputs: Inputs, centers: Floats) -> str:
    """Names a center that stands where it may not, and the limit. Empty if the verifier finds none."""
    for name, roles in _LIMITS.items():
        if (limit := getattr(inputs, name)) is None:
            continue
        asked = Instance(
            inputs.merged.shapes, crs=inputs.core_crs, input_error=inputs.input_error, **{name: limit}
        )
        try:
            asked.permitted.require(centers)
        except RejectedError as fault:
            named = (
                f"{source_labels()[role]}: {inputs.sources[role]}" for role in roles if role in inputs.sources
            )
            return tr("{fault} ({limits})").format(fault=fault, limits="; ".join(named))
    return ""


def require_room(inputs: Inputs, question: Question) -> None:
    """Refuses pins that the question cannot have."""
    count = len(question.pinned)
    most = {COVER: question.p, MOST: question.p, TRADEOFF: question.p_min}.get(question.kind, count)
    if count > most:
        text = tr("{count} centers are pinned, and only {p} asked for. Ask for more, or unpin some.")
        raise PCenterError(text.format(count=count, p=most))
    if broken := broken_limit(inputs, pins_of(question)):
        raise PCenterError(tr("A pin breaks a limit. {} Unpin it, or lift the limit.").format(broken))
    if inputs.candidates is not None and count >= len(inputs.candidates):
        raise PCenterError(tr("Every candidate site is pinned, so nothing is left to choose. Unpin some."))


def with_pins(inputs: Inputs, pins: Floats) -> Inputs:
    """The pins as the last existing sites. The candidates that they stand on are taken."""
    existing = np.vstack([no_points() if inputs.existing is None else inputs.existing, pins])
    if inputs.candidates is None:
        return replace(inputs, existing=existing)
    taken, capacities = candidates_at(inputs, pins), inputs.capacities
    left = np.delete(inputs.candidates, taken, axis=0)
    if capacities is not None:
        capacities = np.r_[np.delete(capacities, taken), capacities[taken]]
    return replace(inputs, existing=existing, candidates=left if len(left) else None, capacities=capacities)


def rest_of(question: Question) -> Question:
    """The question for the centers that are not pinned."""
    fewer = {name: getattr(question, name) - len(question.pinned) for name in ("p", "p_min", "p_max")}
    return replace(question, pinned=(), p=fewer["p"], p_min=fewer["p_min"], p_max=fewer["p_max"])


def unpinned(centers: Floats, pins: Floats) -> Floats:
    """Each pin takes away one center that stands exactly on it."""
    return np.delete(centers, _pinned(centers, pins), axis=0)


def _pinned(centers: Floats, pins: Floats) -> list[int]:
    """The index of the center on each pin that has one."""
    found: list[int] = []
    for pin in pins:
        found += [at for at in np.flatnonzero((centers == pin).all(axis=1)).tolist() if at not in found][:1]
    return found


def has_pins(centers: Floats, pins: Floats) -> bool:
    return len(unpinned(centers, pins)) == len(centers) - len(pins)


def joined(inputs: Inputs, result: Result, pins: Floats) -> Result:
    """A result for the rest, with the pins among its new centers. Only an assignment to capacities stays."""
    centers, existing = np.vstack([result.centers, pins]), result.existing[: -len(pins)]
    new, standing = len(result.centers), len(result.centers) + len(existing)
    on_map = order_on_map(inputs, centers)
    order = np.r_[np.r_[:new, standing : standing + len(pins)][on_map], new:standing]
    return _recounted(replace(result, centers=centers[on_map], existing=existing), len(pins), order)


def parted(result: Result, pins: Floats) -> Result:
    """The reverse of `joined`."""
    centers, existing = unpinned(result.centers, pins), np.vstack([result.existing, pins])
    moved = _pinned(result.centers, pins)
    order = np.r_[np.delete(np.arange(len(result.centers) + len(result.existing)), moved), moved]
    return _recounted(replace(result, centers=centers, existing=existing), -len(pins), order)


def _recounted(result: Result, more: int, order: Ints) -> Result:
    """`order` has the former index of each site."""

    def shifted(count: int | None) -> int | None:
        return None if count is None else max(count + more, 0)

    recounted = replace(
        result,
        p=result.p + more,
        p_lower_bound=shifted(result.p_lower_bound),
        enough_centers=shifted(result.enough_centers),
        chosen=None,
        assigned=None,
        distances=None,
        loads=None,
        existing_mean_distance=None,
        existing_percentiles=None,
    )
    if result.capacities is None or result.assigned is None or result.loads is None:
        return recounted
    return replace(
        recounted,
        assigned=np.where(result.assigned < 0, -1, np.argsort(order)[result.assigned]),
        distances=result.distances,
        loads=result.loads[order],
        capacities=result.capacities[order],
    )
