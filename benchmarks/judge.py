"""The true covering radius or mean distance of any centers, by routes that share no code with the library."""

from __future__ import annotations

import numpy as np
import shapely
from pyproj import Geod, Transformer
from scipy.spatial import ConvexHull, KDTree, Voronoi

from .inputs.shape import ON_A_SPHERE, SPHERE_RADIUS, Shape

GROUND_PRECISION = 1e-8
# Boxes never thin out around a pole, so a farthest point there is measured less finely, and from below.
_MOST_BOXES = 300_000
# Cells along the longer side of an area. The error of its mean falls with their square, to about 1e-5.
_MEAN_CELLS = 1000
_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
_WGS84 = Geod(ellps="WGS84")


def covering_radius(shape: Shape, centers: np.ndarray) -> float:
    if shape.costs is not None:
        return float(_least_costs(shape, centers).max())
    if shape.crs == ON_A_SPHERE:
        return _sphere_radius(centers)
    if shape.crs is not None and shapely.get_dimensions(shape.geometry) == 0:
        return float(_ground_distances(shapely.get_coordinates(shape.geometry), centers).max())
    if shape.crs is not None:
        return _ground_radius(shape.geometry, centers)
    corners = shapely.get_coordinates(service_zones(shape.geometry, centers))
    return float(KDTree(centers).query(corners)[0].max())


def mean_distance(shape: Shape, centers: np.ndarray) -> float:
    """Of points by their population, or over an area by the midpoint rule."""
    if shapely.get_dimensions(shape.geometry) == 0:
        points, people = shapely.get_coordinates(shape.geometry), shape.options.get("population")
    else:
        points, people = _cells(shape)
    return float(np.average(_distances(shape, points, centers), weights=people))


def total_distance(shape: Shape, centers: np.ndarray) -> float:
    """Of points, as the published records count it: with candidates, each distance is rounded down."""
    distances = _distances(shape, shapely.get_coordinates(shape.geometry), centers)
    return float((np.floor(distances) if "candidates" in shape.options else distances).sum())


def covered_share(shape: Shape, centers: np.ndarray, reach: float) -> float:
    """On a cost matrix."""
    return float(np.average(_least_costs(shape, centers) <= reach, weights=shape.options["population"]))


def service_zones(demand: shapely.Geometry, centers: np.ndarray) -> np.ndarray:
    """For each center, the planar demand that is nearest to it."""
    if shapely.get_dimensions(demand) == 0:
        points = shapely.get_coordinates(demand)
        nearest = KDTree(centers).query(points)[1]
        order = np.argsort(nearest)
        zones = np.full(len(centers), shapely.MultiPoint())
        return shapely.multipoints(points[order], indices=nearest[order], out=zones)
    extent = np.vstack([centers, np.reshape(demand.bounds, (2, 2))])
    # Four sites too far away to serve anything close every center's cell.
    sentinels = extent.mean(axis=0) + 4 * np.ptp(extent, axis=0).max() * _CORNERS
    diagram = Voronoi(np.vstack([centers, sentinels]))
    rings = [diagram.regions[region] for region in diagram.point_region[: len(centers)]]
    owners = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    cells = shapely.convex_hull(shapely.linestrings(diagram.vertices[np.concatenate(rings)], indices=owners))
    return shapely.intersection(cells, demand)


def _cells(shape: Shape) -> tuple[np.ndarray, np.ndarray]:
    """The centroids and the relative areas of the parts into which a fine grid cuts the demand."""
    region = shape.geometry
    shapely.prepare(region)
    low, high = np.reshape(region.bounds, (2, 2))
    side = (high - low).max() / _MEAN_CELLS
    x, y = np.meshgrid(*(np.arange(start, end, side) for start, end in zip(low, high)))
    cells = shapely.box(x, y, x + side, y + side)
    cells = cells[shapely.intersects(region, cells)]
    is_cut = ~shapely.contains(region, cells)
    cells[is_cut] = shapely.intersection(cells[is_cut], region)
    middles, areas = shapely.get_coordinates(shapely.centroid(cells)), shapely.area(cells)
    if shape.crs is not None:
        north = np.radians(middles[:, 1])
        areas *= np.cos(north) / (1 - _WGS84.es * np.sin(north) ** 2) ** 2
    return middles, areas


def _distances(shape: Shape, points: np.ndarray, centers: np.ndarray) -> np.ndarray:
    if shape.costs is not None:
        return _least_costs(shape, centers)
    return KDTree(centers).query(points)[0] if shape.crs is None else _ground_distances(points, centers)


def _least_costs(shape: Shape, centers: np.ndarray) -> np.ndarray:
    rows = [shape.options["candidates"].tolist().index(center) for center in centers.tolist()]
    return shape.costs[rows].min(axis=0)


def _sphere_radius(centers: np.ndarray) -> float:
    """The widest empty cap is cut off by a face of the centers' hull."""
    east, north = np.radians(centers).T
    hull = ConvexHull(
        np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    )
    return float(SPHERE_RADIUS * np.arccos(-hull.equations[:, 3].max()))


def _ground_distances(points: np.ndarray, centers: np.ndarray) -> np.ndarray:
    """The shortest chord need not be the shortest geodesic, but one of the few shortest is."""
    to_space = Transformer.from_crs("EPSG:4979", "EPSG:4978", always_xy=True)
    places, sites = (
        np.column_stack(to_space.transform(*xy.T.tolist(), [0] * len(xy))) for xy in (points, centers)
    )
    nearest = KDTree(sites).query(places, list(range(1, min(len(centers), 4) + 1)))[1]
    return _geodesics(points, centers[nearest]).min(axis=1)


def _ground_radius(region: shapely.Geometry, centers: np.ndarray) -> float:
    """Quarters boxes of longitude and latitude, keeping those that may hold the farthest point.

    Within a box the distance to the nearest center differs from the middle's by at most the
    distance to a corner, which brackets the radius ever more tightly.
    """
    shapely.prepare(region)
    low, high = np.reshape(region.bounds, (2, 2))
    middles, half = np.array([(low + high) / 2]), (high - low) / 2
    while True:
        half = half / 2
        middles = (middles[:, None] + half * _CORNERS).reshape(-1, 2)
        middles = middles[shapely.intersects(region, shapely.box(*(middles - half).T, *(middles + half).T))]
        away = _ground_distances(middles, centers)
        slack = _geodesics(middles, middles[:, None] + half * _CORNERS[1:3]).max(axis=1)
        least, most = (away - slack).max(), (away + slack).max()
        if most - least <= GROUND_PRECISION * most or len(middles) > _MOST_BOXES:
            return float(least)
        middles = middles[away + slack >= least]


def _geodesics(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Metres from each start to each of its row of ends."""
    pairs = np.concatenate(np.broadcast_arrays(starts[:, None], ends), axis=2)
    return np.reshape(_WGS84.inv(*pairs.reshape(-1, 4).T.tolist())[2], ends.shape[:2])
