"""Halving the edges of many paths at once, until each follows its curve."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Bools, Floats
from ..stopping import check_stop

_MOST_ROUNDS = 48


def refine(paths: Sequence[Floats], halve: Callable[[Floats, Floats], tuple[Floats, Bools]]) -> list[Floats]:
    """`halve(starts, ends)` gives the node between each pair of nodes, and whether it is needed."""
    if not paths:
        return []
    nodes = np.vstack(paths)
    lasts = np.cumsum([len(path) for path in paths]) - 1
    doubtful = np.delete(np.arange(len(nodes)), lasts)
    for _ in range(_MOST_ROUNDS):
        if len(doubtful) == 0:
            break
        check_stop()
        middles, needed = halve(nodes[doubtful], nodes[doubtful + 1])
        halved = doubtful[needed]
        nodes = np.insert(nodes, halved + 1, middles[needed], axis=0)
        lasts += np.searchsorted(halved, lasts)
        doubtful = ((halved + np.arange(len(halved)))[:, None] + [0, 1]).ravel()
    return np.split(nodes, lasts[:-1] + 1)
