"""Comparing a result's figures with measured ones. A figure that is None claims nothing."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Floats
from ..translation import tr
from .verdict import RejectedError

# The relative error allowed in a figure that rests on the solver's sample.
SAMPLE_PRECISION = 1e-3


def require_between(name: str, claimed: Any, least: Floats | float, most: Floats | float) -> None:
    """NaN and infinity both stand for "no distance", since JSON holds neither."""
    if claimed is None:
        return
    claimed, least, most = (np.where(np.isnan(values), np.inf, values) for values in (claimed, least, most))
    if claimed.shape != least.shape or not ((least <= claimed) & (claimed <= most)).all():
        message = tr(
            "The result is wrong in its {}, for the demand and the options that the check was given."
        )
        raise RejectedError(message.format(name))


def require_close(name: str, claimed: Any, measured: Floats | float, precision: float) -> None:
    require_between(name, claimed, measured * (1 - precision), measured * (1 + precision))


def require_distribution(
    mean: float | None,
    percentiles: Floats | None,
    costs: tuple[Floats, Floats],
    amounts: Floats,
    precision: float,
) -> None:
    """The population has these `amounts`, to this `precision`, at `costs` with these two limits."""
    order = np.flatnonzero(amounts > 0)
    order = order[costs[0][order].argsort()]
    least, most, shares = costs[0][order], costs[1][order], amounts[order] / amounts.sum()
    require_between(
        tr("mean distance"), mean, least @ shares * (1 - precision), most @ shares * (1 + precision)
    )
    below, steps = np.cumsum(shares)[:-1], np.linspace(0, 1, 101)
    first, last = (np.searchsorted(below, steps + side * precision) for side in (-1, 1))
    require_between(tr("percentiles"), percentiles, least[first], most[last])
