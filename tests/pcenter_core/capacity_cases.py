"""Small random studies with capacities, and their answers by trying every assignment."""

import itertools
from typing import NamedTuple

import numpy as np
from pyproj import Geod
from scipy.sparse.csgraph import floyd_warshall
from shapely.geometry import LineString, MultiPoint, Point, box

from pcenter_core import Matrix, Roads

SPACES = ("matrix", "plane", "ground", "roads")


class Case(NamedTuple):
    """`distances` has a row for each geometry, and a column for each candidate and then existing site."""

    demand: list
    options: dict
    distances: np.ndarray
    weights: np.ndarray
    amounts: np.ndarray
    capacities: np.ndarray
    is_permitted: np.ndarray

    def outcomes(self):
        """The number of new centers and the radius of every assignment that fits."""
        rows, new = np.flatnonzero(self.weights > 0), len(self.options["candidates"])
        sites = np.array(list(itertools.product(np.flatnonzero(self.is_permitted), repeat=len(rows))))
        takes = sites[:, :, None] == np.arange(len(self.capacities))
        radii = (self.distances[rows, sites] * self.weights[rows]).max(axis=1)
        fits = ((takes * self.amounts[rows, None]).sum(axis=1) <= self.capacities).all(axis=1)
        fits &= np.isfinite(radii)
        return takes.any(axis=1)[fits, :new].sum(axis=1), radii[fits]


def random_case(seed):
    rng, space = np.random.default_rng(seed), SPACES[seed % len(SPACES)]
    size, new, existing = rng.integers(4, 7), rng.integers(3, 6), rng.integers(2)
    maker = {"matrix": _matrix, "plane": _plane, "ground": _ground, "roads": _roads}[space]
    demand, xy, distances, options = maker(rng, size, new + existing)
    options.update(candidates=xy[:new], existing=xy[new:])
    weights, amounts, is_permitted = np.ones(size), np.ones(size), np.ones(len(xy), bool)
    if rng.random() < 0.4:
        weights = options["weights"] = np.r_[1, 2, rng.choice([0, 0.5, 1, 3], size - 2)]
    if rng.random() < 0.7 or any(shape.geom_type != "Point" for shape in demand):
        amounts = options["population"] = np.r_[3.0, rng.integers(0, 9, size - 1)]
    if rng.random() < 0.3:
        options["excluded"], is_permitted[0] = Point(xy[0]).buffer(1e-4), False
    usual = np.ceil(amounts[weights > 0].sum() / rng.uniform(1.5, 2.8))
    capacities, options["capacity"] = np.full(len(xy), usual), usual
    if rng.random() < 0.6:
        factors = rng.choice([0, 0.5, 1, 1.5, np.inf], len(xy), p=[0.05, 0.25, 0.4, 0.25, 0.05])
        capacities = options["capacity"] = np.ceil(usual * factors)
    return Case(demand, options, distances, weights, amounts, capacities, is_permitted)


def _matrix(rng, size, sites):
    costs = rng.integers(0, 30, (sites, size)).astype(float)
    costs[rng.random(costs.shape) < 0.1] = np.inf
    demand = [Point(xy) for xy in rng.random((size, 2))]
    return demand, rng.random((sites, 2)), costs.T, {"travel": Matrix(costs)}


def _plane(rng, size, sites):
    xy, demand, distances = rng.random((sites, 2)) * 10, [], []
    for corner in rng.random((size, 2)) * 10:
        corners = corner + np.array([[0, 0], [1, 2], [0, 2], [1, 0]])[: (count := rng.choice([1, 1, 2, 4]))]
        kinds = [MultiPoint, LineString][rng.integers(2)]
        shape = Point(corner) if count == 1 else box(*corners[:2].ravel()) if count == 4 else kinds(corners)
        demand.append(shape)
        distances.append(np.linalg.norm(corners[:, None] - xy, axis=2).max(axis=0))
    return demand, xy, np.array(distances), {}


def _ground(rng, size, sites):
    points, xy = (rng.random((count, 2)) * 3 + [10, 55] for count in (size, sites))
    distances = [[Geod(ellps="WGS84").inv(*point, *site)[2] for site in xy] for point in points]
    return [Point(point) for point in points], xy, np.array(distances), {"crs": "EPSG:4326"}


def _roads(rng, size, sites):
    """A ring with two-way streets, and one-way streets across it. Some of the demand is whole streets."""
    angles = (np.arange(9) + rng.random(9) / 2) * 2 * np.pi / 9
    nodes = 100 * np.column_stack([np.cos(angles), np.sin(angles)])
    ends = np.array([(k, (k + 1) % 9) for k in range(9)] + [(0, 3), (8, 5)])
    oneway, costs = [0] * 9 + [1, 1], np.linalg.norm(nodes[ends[:, 0]] - nodes[ends[:, 1]], axis=1)
    graph = np.zeros((9, 9))
    graph[ends[:, 0], ends[:, 1]], graph[ends[:9, 1], ends[:9, 0]] = costs, costs[:9]
    lines, at = [LineString(nodes[pair]) for pair in ends], rng.permutation(9)[:sites]
    from_sites, demand, distances = floyd_warshall(graph)[at], [], []
    for k in rng.permutation(9)[:size]:
        is_street = rng.random() < 0.3
        demand.append(lines[k] if is_street else Point(nodes[k]))
        distances.append(
            (from_sites[:, ends[k]].sum(axis=1) + costs[k]) / 2 if is_street else from_sites[:, k]
        )
    return demand, nodes[at], np.array(distances), {"travel": Roads(lines, oneway=oneway)}
