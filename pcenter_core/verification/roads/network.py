"""From the caller's lines to the streets that are served."""

from __future__ import annotations

import numpy as np
from pyproj import Transformer
from pyproj.exceptions import ProjError
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

from ...arrays import Bools, Floats, Ints, pair_keys
from ...errors import PCenterError
from ...geodesy.frame import columns
from ...geometry.shapes import coordinate_lists, parts
from ...spaces.roads.roads import Roads
from ...translation import tr
from ..ground.pieces import batches
from ..question import Question
from .segments import Segments, closest, inner, lengths

_GRAIN_METRES = 1e-5
_GRAIN_SHARE = 1e-11
# The share of the longest part's length from which streets are too many to be scraps.
_LARGE = 0.05
_KMH_PER_METRE_A_SECOND = 3.6
_BATCH = 2_000


class Network:
    """A "street" is a served segment. `junctions` has its two vertices, and `costs` its cost from each.

    Directions are those from a site to the demand, and a cost is infinite where there is no way.
    `drawn` has the segments as given. Each became the street `street_of`, or -1, and may be `is_turned`.
    """

    def __init__(self, question: Question, roads: Roads) -> None:
        self.survey = survey = question.survey
        self.drawn, lines = _drawn(question, roads)
        self.grain = _GRAIN_METRES if survey.geod else _GRAIN_SHARE * float(np.abs(self.drawn).max())
        xy = self.drawn.reshape(-1, 2)
        pairs = _joined(inner(survey, xy), max(roads.tolerance, self.grain)).reshape(-1, 2)
        self.vertex_count = len(xy)

        keys = pair_keys(pairs.min(axis=1), pairs.max(axis=1), len(xy))
        _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
        leaders = firsts[groups]
        self.is_turned = pairs[:, 0] != pairs[leaders, 0]
        paces = np.full(pairs.shape, np.inf)
        own = _paces(roads)[lines]
        np.minimum.at(paces, leaders, np.where(self.is_turned[:, None], own[:, ::-1], own))

        kept = np.unique(leaders[pairs[:, 0] != pairs[:, 1]])
        if len(kept) == 0:
            raise PCenterError(tr("The roads have no length. Give the roads that the result had."))
        metres = lengths(survey, xy[pairs[kept]].reshape(-1, 4))
        is_served = _served(pairs[kept], np.isfinite(paces[kept]), metres)
        kept, self.lengths = kept[is_served], metres[is_served]
        self.junctions, self.costs = pairs[kept], paces[kept] * self.lengths[:, None]
        self.paces = paces[kept].min(axis=1)
        # A junction on the antimeridian has the longitude of one of its sides, which may be the far one.
        tails, heads = xy[self.junctions[:, 0]], xy[self.junctions[:, 1]]
        self.streets = Segments(survey, np.hstack([tails, survey.sheet.spellings(heads, tails[:, 0])[0]]))
        numbers = np.full(len(pairs), -1)
        numbers[kept] = np.arange(len(kept))
        self.street_of = numbers[leaders]

    def near(self, xy: Floats, spare: float) -> tuple[Ints, Ints, Floats, Floats]:
        """Each place with the streets within `spare` of its nearest, the share along and the distance."""
        rows, streets = self.streets.around(xy, spare)
        shares, away = closest(self.survey, xy[rows], self.streets.ends[streets])
        least = np.full(len(xy), np.inf)
        np.minimum.at(least, rows, away)
        is_near = away <= least[rows] + spare
        return rows[is_near], streets[is_near], shares[is_near], away[is_near]

    def feet(self, xy: Floats) -> Floats:
        """Where each place joins: rows of a street, the share along it, and the cost of the leg."""
        found = [np.empty((0, 3))]
        for batch in batches(xy, _BATCH):
            self.survey.clock.check()
            rows, streets, shares, away = self.near(batch, self.grain)
            legs = np.where(away > self.grain, away, 0) * self.paces[streets]
            found.append(np.column_stack([streets, shares, legs])[np.unique(rows, return_index=True)[1]])
        return np.vstack(found)


def _drawn(question: Question, roads: Roads) -> tuple[Floats, Ints]:
    """Every segment in the demand's CRS, and the number of its line."""
    paths = [
        (number, coordinate_lists(part)[0])
        for number, line in enumerate(roads.lines)
        for part in parts(line)
        if part.geom_type in ("LineString", "LinearRing")
    ]
    xy = np.vstack([np.hstack([path[:-1], path[1:]]) for _, path in paths]).reshape(-1, 2)
    if roads.crs is not None and roads.crs != question.crs:
        try:
            carrier = Transformer.from_crs(roads.crs, question.crs, always_xy=True)
            x, y = columns(xy)
            xy = np.column_stack(carrier.transform(x, y, errcheck=True))
        except ProjError as error:
            raise PCenterError(
                tr("The roads cannot be carried into the demand's CRS. Give both CRSs that the result had.")
            ) from error
    return xy.reshape(-1, 4), np.repeat([number for number, _ in paths], [len(path) - 1 for _, path in paths])


def _paces(roads: Roads) -> Floats:
    """For each line, the cost of a metre as drawn and against that."""
    oneway = roads.oneway * (-1 if roads.toward_sites else 1)
    pace = np.ones(len(oneway)) if roads.speeds is None else _KMH_PER_METRE_A_SECOND / roads.speeds
    return np.where(np.column_stack([oneway >= 0, oneway <= 0]), pace[:, None], np.inf)


def _joined(places: Floats, tolerance: float) -> Ints:
    """For each vertex, the one that it moves onto, which may be itself."""
    _, firsts, copies = np.unique(places, axis=0, return_index=True, return_inverse=True)
    tree, targets = cKDTree(places[firsts]), np.arange(len(firsts))
    crowded = np.flatnonzero(tree.query(tree.data, k=2)[0][:, 1] <= tolerance)
    for own in crowded[np.argsort(firsts[crowded])]:
        near = np.array(tree.query_ball_point(tree.data[own], tolerance))
        stayed = near[(firsts[near] < firsts[own]) & (targets[near] == near)]
        if len(stayed):
            away = np.linalg.norm(tree.data[stayed] - tree.data[own], axis=1)
            targets[own] = stayed[np.lexsort((firsts[stayed], away))[0]]
    return firsts[targets[copies.ravel()]]


def _served(pairs: Ints, is_open: Bools, metres: Floats) -> Bools:
    """Which segments are no scraps. `is_open` says whether each can be driven from each of its ends."""
    size = int(pairs.max()) + 1

    def graph(arcs: Ints) -> csr_matrix:
        return csr_matrix((np.ones(len(arcs)), tuple(arcs.T.astype(np.int32))), (size, size))

    def group_lengths(labels: Ints, counts: Bools) -> Floats:
        """For each segment, the length of those that count and start under the same label."""
        return np.bincount(labels[pairs[:, 0]], metres * counts)[labels[pairs[:, 0]]]

    def joined_lengths(counts: Bools) -> Floats:
        return group_lengths(connected_components(graph(pairs[counts]), directed=False)[1], counts)

    parts = connected_components(graph(pairs), directed=False)[1]
    large = _LARGE * np.bincount(parts[pairs[:, 0]], metres).max()
    ways = graph(np.vstack([pairs[is_open[:, 0]], pairs[is_open[:, 1], ::-1]]))
    labels = connected_components(ways, connection="strong")[1]
    is_within = labels[pairs[:, 0]] == labels[pairs[:, 1]]
    cores = np.unique(pairs[is_within & (group_lengths(labels, is_within) >= large)])
    is_served = np.zeros(len(pairs), dtype=bool)
    if len(cores):
        is_served = (np.isfinite(dijkstra(ways, indices=cores, min_only=True))[pairs] & is_open).any(axis=1)
    return is_served | (joined_lengths(~is_served) >= np.maximum(large, group_lengths(parts, is_served)))
