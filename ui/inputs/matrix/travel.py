"""The costs that were read, from which any list of the sites gets its matrix."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ....pcenter_core import Matrix, PCenterError
from ....pcenter_core.internal import Floats, no_points
from ...translation import tr
from ...units import NUMBER
from ..travel import Travel


@dataclass(frozen=True, eq=False)
class MatrixTravel(Travel):
    """`rows` has the row of `costs` for the site at each place."""

    costs: Floats = field(default_factory=no_points)
    rows: dict[tuple[float, ...], int] = field(default_factory=dict)

    def for_core(self, sites: Floats) -> Matrix:
        unit = "" if self.cost == NUMBER else self.unit(False).stored
        try:
            return Matrix(self.costs[[self.rows[tuple(at)] for at in sites.tolist()]], unit=unit)
        except KeyError as error:
            raise PCenterError(
                tr(
                    "The cost table has no site at {:.9g}, {:.9g}. A center must stand on a candidate."
                ).format(*error.args[0])
            ) from None


def rows_by_place(xy: Floats, ids: list[str], costs: Floats) -> dict[tuple[float, ...], int]:
    """Pins and saved results know a site by its place alone, so one place cannot have two rows of costs."""
    rows: dict[tuple[float, ...], int] = {}
    for row, at in enumerate(xy.tolist()):
        first = rows.setdefault(tuple(at), row)
        if first != row and not np.array_equal(costs[first], costs[row]):
            raise PCenterError(
                tr(
                    "The sites '{}' and '{}' stand at the very same place but have different costs. Move one "
                    "a little, or leave it out."
                ).format(ids[first], ids[row])
            )
    return rows
