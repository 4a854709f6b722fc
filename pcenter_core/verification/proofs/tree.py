"""Tries every way to cover the points with a few subsets, where a general solver takes minutes.

Prices cut the tree short. The solver's iteration suggests them, but only their sums here are trusted.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...blas import product
from ...covering.dense_prices import iterated, made_feasible
from ..ground.pieces import batches

# Later rounds cut off fewer branches than they cost.
_ROUNDS = 10
_BATCH = 128


class _Duals(NamedTuple):
    """Prices, and the state from which their iteration goes on."""

    prices: Floats
    raw: Floats
    uses: Floats


def search_for_cover(table: Floats, count: int) -> Generator[None, None, bool]:
    """Whether so many rows of a table of ones mark every column. It yields after each short step."""
    subsets, points = (np.zeros(size, np.float32) for size in table.shape)
    return _has_cover(table.astype(np.float32), count, _Duals(points, points, subsets))


def _has_cover(table: Floats, count: int, start: _Duals) -> Generator[None, None, bool]:
    if table.shape[1] == 0 or count == 0 or len(table) == 0:
        return table.shape[1] == 0
    collected = table @ start.prices
    useful = np.flatnonzero(_may_suffice(collected + (count - 1) * collected.max(), start.prices))
    rows, uses = yield from _maximal(table[useful], start.uses[useful])
    table = table[useful[rows]]
    # A cover has one of the subsets that hold the rarest point.
    holds = table[:, table.sum(axis=0).argmin()] > 0
    if count == 1 or not holds.any():
        return bool(table.all(axis=1).any())
    branches: dict[int, _Duals] = {}
    for batch in batches(np.flatnonzero(holds), _BATCH):
        unpruned = yield from _unpruned(
            table, 1 - table[batch], count - 1, start._replace(uses=uses * ~holds)
        )
        branches.update({int(batch[row]): duals for row, duals in unpruned.items()})
    # Once a subset is shown to be in no cover, the later branches do without it.
    is_possible = ~holds
    is_possible[list(branches)] = True
    for subset in sorted(branches, key=lambda subset: branches[subset].prices.sum()):
        is_possible[subset] = False
        left, (prices, raw, uses) = table[subset] == 0, branches[subset]
        start = _Duals(prices[left], raw[left], uses[is_possible])
        if (yield from _has_cover(table[is_possible][:, left], count - 1, start)):
            return True
    return False


def _unpruned(
    table: Floats, left: Floats, count: int, start: _Duals
) -> Generator[None, None, dict[int, _Duals]]:
    """The rows of `left` whose points no prices show to be too many for `count` subsets."""
    across, rows = np.ascontiguousarray(table.T), np.arange(len(left))
    prices, raw, uses = start.prices * left, start.raw * left, np.tile(start.uses, (len(left), 1))
    for done in range(_ROUNDS + 1):
        prices = np.nan_to_num(prices).clip(0, 1) * left
        kept = _may_suffice(count * product(prices, across).max(axis=1), prices)
        rows, left, prices, raw, uses = rows[kept], left[kept], prices[kept], raw[kept], uses[kept]
        if done == _ROUNDS or len(rows) == 0:
            break
        yield
        raw, uses = iterated(table, across, left, raw, uses, count)
        fair = made_feasible(table, across, raw)
        prices = np.where((fair.sum(axis=1) > prices.sum(axis=1))[:, None], fair, prices)
    return {int(row): _Duals(*arrays) for row, *arrays in zip(rows, prices, raw, uses)}


def _may_suffice(collected: Floats, prices: Floats) -> Bools:
    """Errs toward yes by more than single precision can lose in both sums."""
    rounding = 2 * (prices.shape[-1] + 2) * np.finfo(np.float32).eps
    return np.asarray(collected * (1 + rounding) + rounding >= prices.sum(axis=-1))


def _maximal(table: Floats, uses: Floats) -> Generator[None, None, tuple[Ints, Floats]]:
    """One row for each subset that lies within no other, which takes over the uses of those within it.

    The solver's tree does the same. Shared code would let one fault both prove a false bound and confirm it.
    """
    sizes = table.sum(axis=1)
    order = np.argsort(-sizes, kind="stable")
    kept, holders = order[:0], np.empty(len(table), dtype=int)
    for batch in batches(order, _BATCH):
        yield
        others = np.r_[kept, batch]
        is_held = product(table[batch], table[others].T) == sizes[batch, None]
        holders[batch] = others[is_held.argmax(axis=1)]
        kept = others[holders[others] == others]
    return kept, np.bincount(holders, uses, len(table))[kept].astype(np.float32)
