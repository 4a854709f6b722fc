import numpy as np
import pytest
import shapely
from pyproj import Geod

from benchmarks.inputs.shape import LONLAT, SPHERE_RADIUS, Shape
from benchmarks.inputs.shapes import load_shape
from benchmarks.judge import covering_radius, mean_distance, total_distance
from tests.pcenter_core import dense

SQUARE = shapely.box(0, 0, 1, 1)
QUARTERS = [(0.25, 0.25), (0.25, 0.75), (0.75, 0.25), (0.75, 0.75)]
CORNERS = [(0, 0), (0, 1), (1, 0), (1, 1)]


@pytest.mark.parametrize(
    ("demand", "centers", "radius"),
    [
        pytest.param(SQUARE, [(0.5, 0.5)], 0.5**0.5, id="a vertex"),
        pytest.param(SQUARE, [(7, 0)], 50**0.5, id="a center far outside"),
        pytest.param(SQUARE, [(0, 0.5), (1, 0.5)], 0.5**0.5, id="a crossing of the boundary"),
        pytest.param(SQUARE, CORNERS, 0.5**0.5, id="an inner point"),
        pytest.param(SQUARE, QUARTERS * 2, 0.125**0.5, id="repeated centers"),
        pytest.param(SQUARE - shapely.box(0.1, 0.1, 0.9, 0.9), CORNERS, 0.26**0.5, id="the edge of a hole"),
        pytest.param(shapely.multipoints(CORNERS), [(0, 0), (9, 9), (1, 1)], 1, id="points"),
    ],
)
def test_the_planar_radius_is_exact(demand, centers, radius):
    assert covering_radius(Shape(demand), np.array(centers, dtype=float)) == pytest.approx(radius, rel=1e-12)


def test_the_ground_radius_is_the_geodesic_to_the_farthest_corner():
    radius = covering_radius(Shape(shapely.box(10, 50, 12, 51), LONLAT), np.array([[10.0, 51.0]]))
    assert radius == pytest.approx(Geod(ellps="WGS84").inv(10, 51, 12, 50)[2], rel=1e-8)


@pytest.mark.parametrize("name", ["Israel", "Israel-plane", "Poland"])
def test_a_dense_sample_comes_close_to_the_radius_and_never_passes_it(name):
    shape = load_shape(name, None)
    centers = np.random.default_rng(1).uniform(*np.reshape(shape.geometry.bounds, (2, 2)), (12, 2))
    sampled = dense.true_radius(shape.geometry, centers, shape.crs)
    assert sampled * (1 - 1e-8) <= covering_radius(shape, centers) <= sampled * 1.002


def test_the_disk_holds_the_true_disk_and_little_more():
    disk = load_shape("disk", None)
    assert disk.geometry.exterior.distance(shapely.Point(0, 0)) == pytest.approx(1, abs=1e-12)
    assert covering_radius(disk, np.zeros((1, 2))) < 1 + 5e-6


def test_the_coast_keeps_its_outline_with_fewer_vertices():
    fine, coarse = (load_shape(f"coast-{count}", None).geometry for count in (50_000, 5_000))
    assert [len(coast.exterior.coords) - 1 for coast in (fine, coarse)] == [50_000, 5_000]
    assert fine.is_valid
    assert coarse.area == pytest.approx(fine.area, rel=1e-3)


def test_an_octahedron_covers_the_sphere_at_its_known_angle():
    corners = np.array([[0, 90], [0, -90], [0, 0], [90, 0], [180, 0], [-90, 0]], dtype=float)
    radius = covering_radius(load_shape("sphere", None), corners)
    assert radius == pytest.approx(SPHERE_RADIUS * np.arccos(3**-0.5))


def test_a_farthest_point_at_a_pole_is_measured():
    equator = np.array([[0.0, 0.0], [120.0, 0.0], [-120.0, 0.0]])
    quadrant = Geod(ellps="WGS84").inv(0, 0, 0, 90)[2]
    assert quadrant * (1 - 1e-3) < covering_radius(load_shape("globe", None), equator) <= quadrant


def test_a_matrix_is_judged_by_the_rows_of_its_centers():
    xy = np.array([[0.0, 0.0], [1.0, 0.0]])
    shape = Shape.of_points(xy, None, np.array([[1, 7], [4, 2]]), candidates=xy)
    assert [covering_radius(shape, centers) for centers in (xy[:1], xy[1:], xy)] == [7, 4, 2]


def test_the_mean_of_an_area_is_its_closed_form():
    half = Shape(shapely.Polygon(CORNERS[:3]))
    assert mean_distance(half, np.array(QUARTERS)) == pytest.approx(0.3825978582 / 2, rel=1e-5)


def test_the_mean_on_the_ground_weighs_each_latitude_by_its_area():
    geod, north = Geod(ellps="WGS84"), np.arange(0, 80, 0.1)
    areas = [geod.polygon_area_perimeter([0, 0.1, 0.1, 0], [y, y, y + 0.1, y + 0.1])[0] for y in north]
    to_pole = [geod.inv(0, y + 0.05, 0, 90)[2] for y in north]
    mean = mean_distance(Shape(shapely.box(0, 0, 1, 80), LONLAT), np.array([[0.0, 90.0]]))
    assert mean == pytest.approx(np.average(to_pole, weights=areas), rel=1e-5)


def test_a_total_rounds_each_distance_down_only_with_candidates():
    xy = np.array([[0.0, 0.0], [1.9, 0.0], [0.0, 2.9]])
    free, listed = Shape.of_points(xy, None), Shape.of_points(xy, None, candidates=xy, population=[1, 3, 0])
    assert [total_distance(shape, xy[:1]) for shape in (free, listed)] == pytest.approx([4.8, 3])
    assert [mean_distance(shape, xy[:1]) for shape in (free, listed)] == pytest.approx([1.6, 1.425])
