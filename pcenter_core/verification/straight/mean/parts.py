"""The parts of the population that a certificate prices: its points, or the leaves of its quadtree."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ....arrays import Floats, Ints
from ....geodesy.distances import in_space
from ...ground.azimuthal import AzimuthalPlane
from ...ground.metric import Metric
from ...population import looked_up
from ...priced import prices_of
from ..shares.population import GroundPopulation
from .quadrature import DEPTH, FIRST_LIMIT, Quadtree, quadrature, square_keys

# A piece with a smaller fraction of the amount is what rounding leaves of a square in a hole.
_NEGLIGIBLE = 1e-13


class Parts(NamedTuple):
    """The `centroids` are in space. Only points have `spots`."""

    amounts: Floats
    prices: Floats
    spreads: Floats
    centroids: Floats
    error: float = 0.0
    spots: Floats | None = None


def priced_parts(metric: Metric, people: GroundPopulation, evidence: dict[str, Any]) -> Iterator[Parts]:
    """Whole leaves are quick to sum. Their pieces follow, which prove more."""
    points, prices = people.points[people.shares > 0], prices_of(evidence)
    amounts, spots = people.shares[people.shares > 0] * points[:, 2], metric.spots(points[:, :2])
    places, radii, error = in_space(metric.geod, spots), np.zeros(len(points)), 0.0
    if people.is_finite and "quadtree" not in evidence:
        # The certificate names one point at each place.
        named = np.c_[evidence["geometries"], evidence["parts"]]
        place = np.unique(points[:, :2], axis=0, return_inverse=True)[1].ravel()
        prices = np.bincount(place, looked_up(people.labels[people.shares > 0], named, prices))[place]
        yield Parts(amounts, prices.astype(float), radii, places, spots=spots)
        return
    tree, levels, squares = _read(metric, evidence["quadtree"])
    deepest = ((tree.plane.of(spots) - tree.corner) / tree.side).clip(0, 1) * 2**DEPTH
    if not people.is_finite:
        pieces = quadrature(metric, people, tree, FIRST_LIMIT)
        amounts, radii, error = np.r_[amounts, pieces.amounts], np.r_[radii, pieces.radii], pieces.error
        places, deepest = np.vstack([places, pieces.centroids]), np.vstack([deepest, pieces.squares])
    leaves = _leaves(levels, squares, deepest.astype(np.int64))
    # What lies in no leaf has no price, and is left out.
    held = np.flatnonzero((leaves >= 0) & (amounts > _NEGLIGIBLE * amounts.sum()))
    if len(held) == 0:
        return
    amounts, places, radii, leaves = amounts[held], places[held], radii[held], leaves[held]
    numbers, leaf = np.unique(leaves, return_inverse=True)
    totals, spreads = np.bincount(leaf, amounts).astype(float), np.zeros(len(numbers))
    centroids = np.column_stack([np.bincount(leaf, amounts / totals[leaf] * axis) for axis in places.T])
    np.maximum.at(spreads, leaf, np.linalg.norm(places - centroids[leaf], axis=1) + radii)
    yield Parts(totals, prices[numbers], spreads, centroids.astype(float), error)
    yield Parts(amounts, prices[leaves], radii, places, error)


def _read(metric: Metric, listed: dict[str, Any]) -> tuple[Quadtree, Ints, Ints]:
    """The tree, and the level and the square of each leaf."""
    levels, *squares = np.array([listed[name] for name in ("levels", "columns", "rows")], dtype=np.int64)
    corner, side = np.array(listed["corner"], dtype=float).reshape(2), float(listed["side"])
    if not (np.isfinite(corner).all() and 0 < side < np.inf and ((levels >= 0) & (levels <= DEPTH)).all()):
        raise ValueError(side)
    leaves, plane = np.column_stack(squares), AzimuthalPlane.named(metric.geod, listed["plane"])
    split = [square_keys(k, leaves[levels > k] >> (levels[levels > k, None] - k)) for k in range(DEPTH)]
    return Quadtree(plane, corner, side, np.unique(np.concatenate(split))), levels, leaves


def _leaves(levels: Ints, squares: Ints, deepest: Ints) -> Ints:
    """The leaf that holds each square of the deepest level, or -1."""
    keys, leaves = square_keys(levels, squares), np.full(len(deepest), -1)
    order = keys.argsort()
    for level in np.unique(levels).tolist():
        own = square_keys(level, deepest >> (DEPTH - level))
        found = order[np.searchsorted(keys[order], own).clip(0, len(keys) - 1)]
        leaves = np.where(keys[found] == own, found, leaves)
    return leaves
