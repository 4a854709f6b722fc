"""A cost matrix as the caller gives it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import PCenterError
from ...limits import LARGEST_NUMBER, MAX_MATRIX_CELLS
from ...translation import tr


class Matrix:
    """The cost of travel between each site and each demand geometry, for `travel=`.

    No symmetry or triangle inequality is assumed, and radii come out in the unit of the costs.

    Args:
        costs: A row for each candidate and then each existing site, and a column for each demand geometry.
            Infinity, NaN or None stands where there is no way, as does a marker such as the largest float.
        unit: What messages call the unit of the costs, such as "min".
    """

    def __init__(self, costs: Any, *, unit: str = "") -> None:
        try:
            table = np.array(np.ma.filled(costs.astype(float), np.inf) if np.ma.isMA(costs) else costs, float)
        except (TypeError, ValueError):
            table = np.empty(0)
        if table.ndim != 2 or table.size == 0:
            raise PCenterError(
                tr(
                    "The cost matrix cannot be read. Give rows of numbers, all of one length: a row for "
                    "each site, with a cost for each demand geometry."
                )
            )
        if table.size > MAX_MATRIX_CELLS:
            raise PCenterError(
                tr(
                    "The cost matrix has {0:,} cells, above the limit of {1:,}. Use fewer candidate "
                    "sites, or merge some of the demand."
                ).format(table.size, MAX_MATRIX_CELLS)
            )
        if (table < 0).any():
            row, column = np.argwhere(table < 0)[0]
            raise PCenterError(
                tr(
                    "The cost in row {0}, column {1} is {2:g}. Give costs of 0 or more, and infinity "
                    "where there is no way."
                ).format(row + 1, column + 1, table[row, column])
            )
        table[~(table < LARGEST_NUMBER)] = np.inf
        self.costs, self.unit = table, str(unit)
