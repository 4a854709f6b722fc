"""A quick search for a cover, which spares the exact solver nearly every round."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..blas import product
from ..clock import Clock
from .needs import Needs

_TABU_STEPS = 3
_FEW_CIRCLES = 14


def swap_search(
    table: Floats, start: Ints, steps: int, rng: np.random.Generator, clock: Clock, needs: Needs | None = None
) -> tuple[Ints | None, int]:
    """A cover of as many circles as `start`, or None, and the steps taken.

    Each step makes the best swap that covers one missed point, and points that stay missed gain weight.
    Where no circle may repeat, none does in `start`.
    """
    chosen, needs = start.copy(), needs or Needs.single(table.shape[1])
    held = table[chosen]
    surplus = held.sum(axis=0) - needs.counts
    weights = np.ones(table.shape[1], np.float32)
    free_from = np.zeros(len(table), dtype=int)
    blocks: dict[int, tuple[Ints, Any, Floats]] = {}
    for step in range(steps):
        missed = np.flatnonzero(surplus < 0)
        if len(missed) == 0:
            return chosen, step
        if step % 16 == 0:
            clock.check()
        point = int(missed[int(rng.random() * len(missed))])
        if point not in blocks:
            options: Ints = np.flatnonzero(table[:, point])
            if len(options) == 0:
                return None, step
            block = table[options]
            # With few circles, most points are within reach and picking them out costs more than it saves.
            nearby = np.flatnonzero(block.any(axis=0)) if len(chosen) > _FEW_CIRCLES else slice(None)
            if len(blocks) * block.size > 3e7:
                blocks.clear()
            blocks[point] = options, nearby, block[:, nearby]
        options, nearby, block = blocks[point]
        # For each chosen circle, the points that lack cover without it.
        at_stake = (held > surplus) * weights
        gains = product(block, at_stake[:, nearby].T) - at_stake.sum(axis=1)
        if needs.most > 1:  # a missed point can lose a circle too
            gains -= held[:, missed] @ weights[missed]
        if not needs.may_repeat:
            is_taken = (options[:, None] == chosen).any(axis=1)
            if is_taken.all():
                return None, step
            gains[is_taken] = -np.inf
        gains[free_from[options] > step] -= 1e9
        gains[:, free_from[chosen] > step] -= 1e9
        option, slot = divmod(int(gains.argmax()), len(chosen))
        free_from[chosen[slot]], free_from[options[option]] = step + _TABU_STEPS, step + 2
        chosen[slot] = options[option]
        surplus += table[chosen[slot]] - held[slot]
        held[slot] = table[chosen[slot]]
        weights += surplus < 0
    return None, steps


def swap_effort(table: Floats, p: int) -> float:
    """The nominal seconds of one step."""
    return 5e-5 + 1e-9 * table.size / (p + 1)
