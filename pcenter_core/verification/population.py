"""The population, as the checks of a share see it in any kind of travel."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..translation import tr
from .bound import Bound
from .verdict import RejectedError


class Population(ABC):
    """`points` are the populated points in the travel's form, and `shares` theirs of the whole population.

    Shares are rounded in favour of the claim, by no more than `precision`.
    """

    points: Floats
    shares: Floats
    # Whether the points are all of the population.
    is_finite = True

    @property
    def precision(self) -> float:
        return 1e-9 if self.is_finite else 1e-5

    @property
    @abstractmethod
    def covered(self) -> float:
        """The share within the result's radius of its centers and the existing sites."""

    @abstractmethod
    def point_prices(self, evidence: dict[str, Any]) -> Floats:
        """The price of each of the points, from evidence that names them."""

    def grid_proves(self, evidence: dict[str, Any], bound: Bound, most: float) -> bool:
        """Whether prices on a grid show that the bound's count of centers reach no more than `most`."""
        return False


def prices_in(listed: dict[str, Any], evidence: dict[str, Any]) -> Floats:
    """Any prices from 0 to 1 give a true bound, so nothing else about them has to be trusted."""
    prices = np.array(listed["prices"], dtype=float).reshape(-1) / float(evidence["whole_price"])
    if not ((prices >= 0) & (prices <= 1)).all():
        raise RejectedError(tr("The certificate has a price outside the range from 0 to 1."))
    return prices


def looked_up(keys: Ints, known: Ints, prices: Floats) -> Floats:
    """For each row of `keys`, the price of the same row in `known`, or 0."""
    table = dict(zip(map(tuple, known.tolist()), prices.tolist()))
    return np.array([table.get(key, 0.0) for key in map(tuple, keys.tolist())])


def spread(sizes: Floats, dimensions: Ints, owners: Ints, population: Floats | None) -> Floats:
    """Each piece's share. An owner's population lies evenly on its pieces of the highest dimension."""
    owners = owners if population is not None else np.zeros(len(owners), dtype=int)
    highest = np.zeros(owners.max() + 1, dtype=int)
    np.maximum.at(highest, owners, dimensions)
    sizes = np.maximum(sizes, 1e-200) * (dimensions == highest[owners])
    amounts = sizes / np.bincount(owners, sizes)[owners] * (1 if population is None else population[owners])
    return np.asarray(amounts / amounts.sum())
