"""Prices on the points of a small dense table, for many covering problems at once.

`across` is the table transposed. `lacking`, `raw` and `uses` have a row for each problem.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..blas import product

# Making prices feasible costs about as much as two steps, so it is done after every so many.
STEPS = 8


def iterated(
    table: Floats, across: Floats, lacking: Floats, raw: Floats, uses: Floats, p: int
) -> tuple[Floats, Floats]:
    """Primal-dual hybrid gradient steps on the linear relaxation, each sized by the value that it moves.

    The factors were found by trial. They affect only speed, since prices are made feasible before use.
    """
    use_sizes = uses + np.float32(3 * p / len(table))
    price_sizes = (raw + np.float32(p / len(across))) * (lacking > 0)
    use_steps = 7.5 * use_sizes / np.maximum(product(price_sizes, across), 0.1)
    price_steps = 0.21 * price_sizes / np.maximum(product(use_sizes, table), 0.1)
    for _ in range(STEPS):
        moved = product(raw, across)
        moved -= 1
        moved *= use_steps
        moved += uses
        np.maximum(moved, 0, out=moved)
        np.subtract(moved, uses, out=uses)
        uses += moved
        raw, uses = np.maximum(raw + price_steps * (lacking - product(uses, table)), 0), moved
    return raw, uses


def made_feasible(table: Floats, across: Floats, raw: Floats) -> Floats:
    """Divides each price by about the most that a circle on its point collects, then all by any excess."""
    collected = product(raw, across)
    most = np.maximum(collected.max(axis=1, keepdims=True), 1e-9)
    # A high power stands in for the maximum, which no matrix product gives.
    power = np.maximum(collected / most, 0.3)
    for _ in range(6):
        power *= power
    local = raw / np.maximum(product(power, table), 1e-30) ** (1 / 64)
    local /= np.maximum(product(local, across).max(axis=1, keepdims=True), 1e-9)
    return np.where(
        local.sum(axis=1, keepdims=True) > raw.sum(axis=1, keepdims=True) / most, local, raw / most
    )
