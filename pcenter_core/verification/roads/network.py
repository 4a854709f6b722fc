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
from ..instance import Instance
from .segments import Segments, lengths

# Places closer than this are one: on the ground, or as a fraction of the largest planar coordinate.
_RESOLUTION_METRES = 1e-5
_RESOLUTION_FRACTION = 1e-11
# A component with less than this fraction of the longest one's length is left out as disconnected.
_LARGE = 0.05
_KMH_PER_METRE_A_SECOND = 3.6
_BATCH = 2_000
# A demand point snaps to a through road within the first distance if that is its nearest road, and within
# the second if every other street is beyond the third.
_ON_METRES, _BESIDE_METRES, _CLEAR_METRES = 0.1, 5.0, 50.0


class Network:
    """A "street" is a served segment. `junctions` has its two vertices, and `costs` its cost from each.

    Directions are those from a site to the demand, and a cost is infinite where there is no way.
    `drawn` has the segments as given. Each became the street `street_of`, or -1, and may be `is_turned`.
    A street that `is_through` holds no site.
    """

    def __init__(self, instance: Instance, roads: Roads) -> None:
        self.metric = metric = instance.metric
        self.drawn, lines = _drawn(instance, roads)
        self.resolution = (
            _RESOLUTION_METRES if metric.geod else _RESOLUTION_FRACTION * float(np.abs(self.drawn).max())
        )
        xy = self.drawn.reshape(-1, 2)
        pairs = _joined(metric.cartesian(xy), max(roads.tolerance, self.resolution)).reshape(-1, 2)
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
        metres = lengths(metric, xy[pairs[kept]].reshape(-1, 4))
        is_through = ~np.isin(kept, leaders[~roads.through[lines]])
        if is_through.all():
            raise PCenterError(tr("Every road is a through road. Give the roads that the result had."))
        is_served = _served(pairs[kept], np.isfinite(paces[kept]), np.where(is_through, 0, metres))
        kept, self.lengths, self.is_through = kept[is_served], metres[is_served], is_through[is_served]
        self.junctions, self.costs = pairs[kept], paces[kept] * self.lengths[:, None]
        # The least cost of a metre, which a connector to the street costs too.
        self.paces = paces[kept].min(axis=1)
        # A junction on the antimeridian has the longitude of one of its sides, which may be the far one.
        tails, heads = xy[self.junctions[:, 0]], xy[self.junctions[:, 1]]
        self.streets = Segments(metric, np.hstack([tails, metric.wrap.copies(heads, tails[:, 0])[0]]))
        self._ordinary = self.streets
        if self.is_through.any():
            self._ordinary = Segments(metric, self.streets.ends[~self.is_through])
        numbers = np.full(len(pairs), -1)
        numbers[kept] = np.arange(len(kept))
        self.street_of = numbers[leaders]

    def snap_sites(self, xy: Floats) -> Floats:
        """Where each site snaps: rows of a street, the fraction along it, and the cost of the connector."""
        return self._costed(self._nearest(xy, self._ordinary, ~self.is_through))

    def snap_demand(self, xy: Floats) -> Floats:
        """The same for demand points, which may lie on a through road."""
        found = self._nearest(xy, self._ordinary, ~self.is_through)
        if self.is_through.any():
            through = Segments(self.metric, self.streets.ends[self.is_through])
            other = self._nearest(xy, through, self.is_through)
            limits = np.where(found[:, 2] > _CLEAR_METRES + self.resolution, _BESIDE_METRES, _ON_METRES)
            is_on = (other[:, 2] <= limits + self.resolution) & (other[:, 2] + self.resolution < found[:, 2])
            found[is_on] = other[is_on]
        return self._costed(found)

    def _nearest(self, xy: Floats, segments: Segments, is_among: Bools) -> Floats:
        """Rows of a street, the fraction along it and the metres. `is_among` marks the `segments`."""
        found, numbers = [np.empty((0, 3))], np.flatnonzero(is_among)
        for batch in batches(xy, _BATCH):
            self.metric.clock.check()
            rows, index, fractions, away = segments.near(batch, self.resolution)
            row = numbers[index], fractions, np.where(away > self.resolution, away, 0)
            found.append(np.column_stack(row)[np.unique(rows, return_index=True)[1]])
        return np.vstack(found)

    def _costed(self, snapped: Floats) -> Floats:
        return np.column_stack([snapped[:, :2], snapped[:, 2] * self.paces[snapped[:, 0].astype(int)]])


def _drawn(instance: Instance, roads: Roads) -> tuple[Floats, Ints]:
    """Every segment in the demand's CRS, and the number of its line."""
    paths = [
        (number, coordinate_lists(part)[0])
        for number, line in enumerate(roads.lines)
        for part in parts(line)
        if part.geom_type in ("LineString", "LinearRing")
    ]
    xy = np.vstack([np.hstack([path[:-1], path[1:]]) for _, path in paths]).reshape(-1, 2)
    if roads.crs is not None and roads.crs != instance.crs:
        try:
            carrier = Transformer.from_crs(roads.crs, instance.crs, always_xy=True)
            x, y = columns(xy)
            xy = np.column_stack(carrier.transform(x, y, errcheck=True))
        except ProjError as error:
            raise PCenterError(
                tr("The roads cannot be carried into the demand's CRS. Give both CRSs that the result had.")
            ) from error
    return xy.reshape(-1, 4), np.repeat([number for number, _ in paths], [len(path) - 1 for _, path in paths])


def _paces(roads: Roads) -> Floats:
    """For each line, the cost of a metre as drawn and against that."""
    paces = np.ones((len(roads.oneway), 2))
    if roads.speeds is not None:
        paces[:] = _KMH_PER_METRE_A_SECOND / roads.speeds.reshape(len(paces), -1)
    paces[roads.oneway < 0, 0] = paces[roads.oneway > 0, 1] = np.inf
    return np.fliplr(paces) if roads.toward_sites else paces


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
    """Which segments are not disconnected. `is_open` says if each can be driven from each end."""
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
