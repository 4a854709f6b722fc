"""The lines on the ellipsoid along which the two nearest centers are equally far."""

from __future__ import annotations

import math

import numpy as np
from pyproj import Geod
from scipy.spatial import ConvexHull

from ..arrays import Bools, Floats, Ints, lengths
from ..geodesy.chart import LONGEST_STEP_DEGREES
from ..geodesy.distances import beneath, distances, in_space, travel
from ..geodesy.frame import geodesics
from ..geodesy.longitudes import wrapped
from ..geodesy.refining import refine
from ..stopping import check_stop

_FIRST_STEP = math.radians(5)


def borders(geod: Geod, sites: Floats, middle: Floats, extent: float, tolerance: float) -> list[Floats]:
    """Paths that meet exactly, true to `tolerance` within `extent` of `middle` and rough beyond.

    The Voronoi diagram of a sphere says which centers are neighbours. Its points are then moved
    to where the distances agree on the ellipsoid.
    """
    units = in_space(geod, sites)
    units /= np.linalg.norm(units, axis=1, keepdims=True)
    if len(sites) == 2:
        across = np.linalg.svd([units[0] - units[1]])[2][1]
        corners, trios, edges = np.array([across]), None, [(0, 1, 0, 0, 2 * math.pi)]
    else:
        corners, trios, edges = _spherical_diagram(units)
    spots = beneath(geod, corners)
    spots = _equidistant(geod, spots, sites[None] if trios is None else sites[trios])

    arcs = []
    for left, right, start, _, angle in edges:
        check_stop()
        onwards = np.cross(units[right] - units[left], corners[start])
        turns = np.linspace(0, angle, math.ceil(angle / _FIRST_STEP) + 1)[1:-1, None]
        between = np.cos(turns) * corners[start] + np.sin(turns) * onwards / np.linalg.norm(onwards)
        arcs.append(np.hstack([beneath(geod, between), np.tile([left, right], (len(turns), 1))]))

    def settled(nodes: Floats) -> Floats:
        """Nodes are a spot and the numbers of its two centers."""
        return np.hstack([_equidistant(geod, nodes[:, :2], sites[nodes[:, 2:].astype(int)]), nodes[:, 2:]])

    def halve(starts: Floats, ends: Floats) -> tuple[Floats, Bools]:
        azimuths, metres = geodesics(geod, starts[:, :2], ends[:, :2])
        middles = settled(np.hstack([travel(geod, starts[:, :2], azimuths, metres / 2), starts[:, 2:]]))
        steps = np.column_stack([wrapped(ends[:, 0] - starts[:, 0]), ends[:, 1] - starts[:, 1]])
        # The second term stands for an S across the equator, which meets its chord in the middle.
        strays = distances(geod, starts[:, :2] + steps / 2, middles[:, :2]) + metres**3 / (20 * geod.a**2)
        outside = np.maximum(distances(geod, middle[None], middles[:, :2]) - extent - metres, 0)
        needed = (strays > tolerance + outside / 100) | (np.abs(steps[:, 0]) > LONGEST_STEP_DEGREES)
        # Where a border is ill defined, as at its centers' antipode, halving does not shorten the step.
        shortens = distances(geod, starts[:, :2], middles[:, :2]) < 0.7 * metres
        return middles, needed & shortens & (metres > tolerance)

    inner = np.split(settled(np.vstack(arcs)), np.cumsum([len(arc) for arc in arcs])[:-1])
    paths = [
        np.vstack([[*spots[start], left, right], nodes, [*spots[end], left, right]])
        for (left, right, start, end, _), nodes in zip(edges, inner)
    ]
    return [path[:, :2] for path in refine(paths, halve)]


def _spherical_diagram(units: Floats) -> tuple[Floats, Ints, list[tuple[int, int, int, int, float]]]:
    """Corners, the three centers of each, and edges as (left, right, first corner, last corner, angle)."""
    trios = _triangles(units)
    first, second, third = units[trios].transpose(1, 0, 2)
    corners = np.cross(second - first, third - first)
    corners /= np.linalg.norm(corners, axis=1, keepdims=True)
    corner_of = {
        (a, b): at for at, trio in enumerate(trios.tolist()) for a, b in zip(trio, trio[1:] + trio[:1])
    }
    edges = []
    for (left, right), start in corner_of.items():
        if left < right:
            end, axis = corner_of[right, left], units[right] - units[left]
            sine = np.cross(corners[start], corners[end]) @ axis / np.linalg.norm(axis)
            angle = math.atan2(sine, corners[start] @ corners[end])
            # An edge spans at most half a turn; rounding can push it past either limit.
            edges.append((left, right, start, end, max(angle, 0.0) if angle > -math.pi / 2 else math.pi))
    return corners, trios, edges


def _triangles(units: Floats) -> Ints:
    """The Delaunay triangles, anticlockwise seen from outside: the faces of the convex hull."""
    if len(units) == 3:
        return np.array([[0, 1, 2], [0, 2, 1]])
    # Close centers are too flat for Qhull. Their depth below a tangent plane, taken from the chord,
    # keeps its digits, and scaling the axes leaves the hull's faces as they are.
    offsets = units - units[0]
    east = np.linalg.svd(units[:1])[2][1]
    points = np.column_stack([offsets @ east, offsets @ np.cross(units[0], east), -(offsets**2).sum(axis=1)])
    points /= np.abs(points[:, :2]).max() * np.array([1, 1, 0]) + [0, 0, -points[:, 2].min()]
    # A fixed jiggle decides among centers on one circle.
    points += np.random.default_rng(0).uniform(-1e-10, 1e-10, points.shape)
    hull = ConvexHull(points, qhull_options="QJ")
    trios = hull.simplices.copy()
    first, second, third = points[trios].transpose(1, 0, 2)
    inwards = (np.cross(second - first, third - first) * hull.equations[:, :3]).sum(axis=1) < 0
    trios[inwards] = trios[inwards, ::-1]
    return trios


def _equidistant(geod: Geod, spots: Floats, sites: Floats) -> Floats:
    """Newton's method, moving each spot to where its two or three sites are equally far."""
    spots = spots.copy()
    moving = np.arange(len(spots))
    for _ in range(4):
        if len(moving) == 0:
            break
        views = [geodesics(geod, spots[moving], sites[moving, k]) for k in range(sites.shape[1])]
        azimuths, metres = np.array(views).transpose(1, 2, 0)
        towards = np.stack([np.sin(np.radians(azimuths)), np.cos(np.radians(azimuths))], axis=-1)
        slopes, excess = towards[:, 1:] - towards[:, :1], metres[:, 1:] - metres[:, :1]
        with np.errstate(divide="ignore", invalid="ignore"):
            if sites.shape[1] == 2:
                steps = slopes[:, 0] * excess / lengths(slopes) ** 2
            else:
                steps = np.einsum("nij,nj->ni", np.linalg.pinv(slopes), excess)
        # The sphere is never far off, so a long step is a bad one.
        sound = lengths(steps) < metres[:, 0] / 20
        moving, steps, metres = moving[sound], steps[sound], metres[sound]
        spots[moving] = travel(geod, spots[moving], np.degrees(np.arctan2(*steps.T)), lengths(steps))
        moving = moving[lengths(steps) > 1e-7 * metres[:, 0]]
    return spots
