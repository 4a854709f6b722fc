"""A quick search for a cover, which spares the exact solver nearly every round."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..clock import Clock

_TABU_STEPS = 3
_FEW_CIRCLES = 14


def swap_search(
    table: Floats, start: Ints, steps: int, rng: np.random.Generator, clock: Clock
) -> tuple[Ints | None, int]:
    """A cover of as many circles as `start`, or None, and the steps taken.

    Each step makes the best swap that covers one missed point, and points that stay missed gain weight.
    """
    chosen = start.copy()
    held = table[chosen]
    counts = held.sum(axis=0)
    weights = np.ones(table.shape[1], np.float32)
    free_from = np.zeros(len(table), dtype=int)
    blocks: dict[int, tuple[Ints, Any, Floats]] = {}
    for step in range(steps):
        missed = np.flatnonzero(counts == 0)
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
        at_stake = (held == counts) * weights
        gains = block @ at_stake[:, nearby].T - at_stake.sum(axis=1)
        gains[free_from[options] > step] -= 1e9
        gains[:, free_from[chosen] > step] -= 1e9
        option, slot = divmod(int(gains.argmax()), len(chosen))
        free_from[chosen[slot]], free_from[options[option]] = step + _TABU_STEPS, step + 2
        chosen[slot] = options[option]
        counts += table[chosen[slot]] - held[slot]
        held[slot] = table[chosen[slot]]
        weights += counts == 0
    return None, steps


def swap_effort(table: Floats, p: int) -> float:
    """The nominal seconds of one step."""
    return 5e-5 + 1e-9 * table.size / (p + 1)
