"""The sets of witness points that one center can reach."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import numpy as np
from scipy.sparse import csr_matrix, vstack

from ...arrays import Bools, Ints
from ...blas import product
from ...clock import Clock
from ...translation import tr
from ..ground.pieces import batches
from ..verdict import UndecidedError

_BATCH = 500
_MOST_ENTRIES = 30_000_000


def maximal_subsets(clock: Clock, tables: Iterable[Bools], points: int) -> csr_matrix:
    """A row for each set and a column for each point, from tables of who reaches whom.

    Sets that lie within others are left out.
    """
    subsets: set[bytes] = set()
    entries = 0
    for batch in (batch for table in tables for batch in batches(table, _BATCH)):
        clock.check()
        near = np.flatnonzero(batch.any(axis=0))
        table = batch[:, near]
        new = {
            near[row].astype(np.int32).tobytes()
            for row in table[table.any(axis=1) & ~_is_within(table, table, table.sum(axis=1))]
        }
        entries += sum(map(len, new - subsets)) // 4
        subsets |= new
        if entries > _MOST_ENTRIES:
            raise UndecidedError(tr("the witness is too large"))
    rows = sorted(subsets)
    layout = np.frombuffer(b"".join(rows), np.int32).copy(), np.cumsum([0, *(len(row) // 4 for row in rows)])
    return _undominated(clock, csr_matrix((np.ones(entries, bool), *layout), (len(rows), points)))


def every_subset(clock: Clock, tables: Iterable[Bools], most_alike: int) -> csr_matrix:
    """The same with the dominated sets too, and each as often as it occurs, up to `most_alike` times."""
    seen: Counter[bytes] = Counter()
    kept, entries = [], 0
    for batch in (batch for table in tables for batch in batches(table, _BATCH)):
        clock.check()
        is_new = np.zeros(len(batch), dtype=bool)
        for row, key in enumerate(map(bytes, np.packbits(batch, axis=1))):
            seen[key] += 1
            is_new[row] = seen[key] <= most_alike
        kept.append(csr_matrix(batch[is_new]))
        if (entries := entries + kept[-1].nnz) > _MOST_ENTRIES:
            raise UndecidedError(tr("the witness is too large"))
    return vstack(kept).tocsr() if kept else csr_matrix((0, 1), dtype=bool)


def _undominated(clock: Clock, subsets: csr_matrix) -> csr_matrix:
    """A set that holds another holds its first point, so only such sets are compared."""
    holders, firsts = subsets.T.tocsr(), subsets.indices[subsets.indptr[:-1]]
    kept = np.ones(len(firsts), dtype=bool)
    for point in np.unique(firsts):
        for own in batches(np.flatnonzero(firsts == point), _BATCH):
            clock.check()
            others = holders[point].indices[kept[holders[point].indices]]
            used = np.unique(subsets[own].indices)
            larger = subsets[others]
            kept[own] = ~_is_within(
                subsets[own][:, used].toarray(), larger[:, used].toarray(), larger.getnnz(axis=1)
            )
    return subsets[kept]


def _is_within(rows: Bools, others: Bools, other_sizes: Ints) -> Bools:
    """Whether each row lies within a larger one of the others. Those may lack columns that no row uses."""
    sizes = rows.sum(axis=1)[:, None]
    shared = product(rows.astype(np.float32), others.T.astype(np.float32))
    return ((shared == sizes) & (other_sizes > sizes)).any(axis=1)
