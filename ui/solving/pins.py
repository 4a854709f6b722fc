"""The inputs and the question that are left once some new centers are pinned."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...pcenter_core import PCenterError
from ...pcenter_core.internal import Floats, Instance, RejectedError, no_points
from ..answers.allocation import candidates_at
from ..goals import goal_of
from ..inputs.request import Inputs, source_labels
from ..options.question import Question
from ..translation import tr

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
    goal, count = goal_of(question), len(question.pinned)
    most = question.p_min if goal.is_curve else question.p if goal.in_core.takes_p else count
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
    taken = candidates_at(inputs, pins)
    left = np.delete(inputs.candidates, taken, axis=0)
    amounts = {key: np.r_[np.delete(own, taken), own[taken]] for key, own in inputs.site_amounts.items()}
    return replace(inputs, existing=existing, candidates=left if len(left) else None, site_amounts=amounts)


def rest_of(question: Question) -> Question:
    """The question for the centers that are not pinned."""
    fewer = {name: getattr(question, name) - len(question.pinned) for name in ("p", "p_min", "p_max")}
    return replace(question, pinned=(), p=fewer["p"], p_min=fewer["p_min"], p_max=fewer["p_max"])
