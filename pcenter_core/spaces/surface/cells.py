"""The population in the squares of a grid, in a few layers of like weight: what guides the search."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix, hstack
from scipy.spatial import cKDTree

from ...arrays import Bools, Floats, Ints, largest_per_key
from ...geometry.sampling import cell_keys
from ..population import Cells, in_parts
from .study import SurfaceStudy

# For each level: the cells along a radius, and the most cells.
LEVELS = ((6, 20_000), (12, 40_000), (24, 60_000))
# Each layer costs a pass over the whole grid.
_MOST_LAYERS = 24
_FIRST_SITES_PER_RADIUS = 4
_FEW_CANDIDATES = 2_000
# Of a first site and a cell in its reach. Cells of a light weight may be in reach of every site.
_MOST_FIRST_PAIRS = 10_000_000
_DIRECTIONS = 6


def layers_by_weight(weights: Floats, shares: Floats) -> Iterator[tuple[Bools, float, float]]:
    """From the lightest layer on: which of the weights it holds, their least, and their mean."""
    limits = np.unique(weights)
    if len(limits) > _MOST_LAYERS:
        limits = np.geomspace(limits[0], limits[-1], _MOST_LAYERS, endpoint=False)
        limits[0] = weights.min()
    numbers = np.searchsorted(limits, weights, side="right")
    for own in numbers == np.unique(numbers)[:, None]:
        yield own, float(weights[own].min()), float(np.average(weights[own], weights=shares[own]))


class LayeredCells(Cells):
    # The width of a square.
    _side: float

    def __init__(self, study: SurfaceStudy, tables: list[Floats], usual_weight: float) -> None:
        """Each layer has a table, with a point, a share and a width for each of its cells."""
        self._study, self._usual_weight, table = study, usual_weight, np.vstack(tables)
        self.points, self.shares, self._widths = table[:, :3], table[:, 3], table[:, 4]
        ends = np.cumsum([0] + [len(rows) for rows in tables])
        self._spans = [slice(first, last) for first, last in zip(ends, ends[1:])]
        self._trees = [cKDTree(study.space.places(self.points[span])) for span in self._spans]

    @abstractmethod
    def _radius(self, reach: float) -> float:
        """In the space, and no more than can matter."""

    def _priced_layers(self, prices: Floats, squares: Ints, lightest: list[float]) -> list[dict[str, Any]]:
        """For the certificate, given each cell's column and row, and each layer's least weight."""
        layers = []
        for weight, span in zip(lightest, self._spans):
            own = span.start + np.flatnonzero(prices[span])
            columns, rows = squares[own].T.tolist()
            priced = {"columns": columns, "rows": rows, "prices": in_parts(prices[own])}
            layers.append({"weight": weight * self._study.weight_scale, **priced})
        return layers

    def reached(self, sites: Floats, reach: float) -> csr_matrix:
        space = self._study.space
        if len(sites) == 0:
            return csr_matrix((0, len(self.points)), dtype=np.float32)
        index, blocks = cKDTree(space.places(sites)), []
        for span, tree in zip(self._spans, self._trees):
            radius = reach / self._study.unit / self.points[span, 2].max(initial=1e-300)
            widths = self._widths[span]
            pairs = index.sparse_distance_matrix(
                tree, space.chords(radius + widths.max(initial=0) / 2), output_type="ndarray"
            )
            widths = np.maximum(widths, 1e-9 * radius)[pairs["j"]]
            # A small circle holds only so much of a wide cell.
            parts = np.minimum(
                0.5 + (radius - space.arcs(pairs["v"])) / widths,
                np.minimum(np.pi * (radius / widths) ** 2, 1),
            )
            pairs, parts = pairs[parts > 0], parts[parts > 0].astype(np.float32)
            blocks.append(csr_matrix((parts, (pairs["i"], pairs["j"])), (len(sites), tree.n)))
        return blocks[0] if len(blocks) == 1 else hstack(blocks, format="csr")

    def first_sites(self, reach: float) -> Floats:
        space = self._study.space
        radius, candidates = self._radius(reach), space.candidate_sites

        def are_few(sites: Floats) -> bool:
            return space.pair_count(sites, self.points, radius, _MOST_FIRST_PAIRS) <= _MOST_FIRST_PAIRS

        if 0 < len(candidates) <= _FEW_CANDIDATES and are_few(candidates):
            return candidates
        spacing = max(radius / self._usual_weight / _FIRST_SITES_PER_RADIUS, self._side)
        while True:
            blocks = cell_keys(space.places(self.points), spacing)
            sites = space.nearest_permitted(self.points[largest_per_key(blocks, self.shares), :2])
            if are_few(sites):
                return sites
            spacing *= 2

    def near(self, sites: Floats, step: float, rng: np.random.Generator) -> Floats:
        space = self._study.space
        if len(sites) == 0:
            return sites
        turns = (np.arange(_DIRECTIONS) + rng.random((len(sites), 1))) / _DIRECTIONS
        moves = np.exp(2j * np.pi * turns)[..., None].view(float) * self._radius(step) / self._usual_weight
        return space.nearest_permitted(space.shifted(sites[:, None], moves).reshape(-1, 2))
