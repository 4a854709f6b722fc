import numpy as np
import pytest
from shapely.geometry import MultiPolygon, Point, Polygon, box
from shapely.ops import transform

from pcenter_core import PCenterError, evaluate, fewest, solve
from pcenter_core.drawing import circles, zones
from pcenter_core.verification import verify
from tests.pcenter_core import dense

WGS84 = "EPSG:4326"
SITE_GRID = 'LOCAL_CS["Site grid",LOCAL_DATUM["Site",0],UNIT["foot",0.3048],AXIS["X",EAST],AXIS["Y",NORTH]]'


def solved(demand, p, crs, gap=0.05):
    """A result that a dense sample and the verifier both bear out, and that draws as valid geometry."""
    result = solve(demand, p, crs=crs, gap=gap, time_limit=20)
    dense.assert_true_radius(result, demand, crs)
    verdict = verify(demand, result.centers, result.radius, result.lower_bound, result.witness, p=p, crs=crs)
    assert verdict.status == "confirmed", verdict
    drawn = circles(result.centers, result.radius, crs=crs, demand=demand)
    assert all(shape.is_valid and shape.area > 0 for shape in drawn)
    rest = demand
    for circle in drawn:
        rest = rest.difference(circle)
    assert rest.is_empty
    return result


def town(lon, lat):
    """About 10 km across, with edges so short that they are straight in every CRS."""
    corners = np.array([(0, 0), (12, 1), (13, 5), (7, 4), (5, 9), (-1, 7), (0, 0)]) / 100 + (lon, lat)
    return Polygon(np.vstack([np.linspace(a, b, 100, endpoint=False) for a, b in zip(corners, corners[1:])]))


@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [
        ("EPSG:3857", -74, 40.7),
        ("EPSG:3857", 25, 70),
        ("EPSG:32618", -74, 40.7),
        ("EPSG:2263", -74, 40.7),
        ("EPSG:2180", 21, 52.2),
        ("EPSG:2193", 174.7, -41.3),
        ("EPSG:2053", 28.2, -25.7),
        ("EPSG:32618+5703", -74, 40.7),
    ],
    ids=["mercator", "far north", "utm", "feet", "northing first", "south", "westing", "compound"],
)
def test_every_crs_gives_the_same_ground_answer(crs, lon, lat):
    region = town(lon, lat)
    result = solved(dense.reproject(region, WGS84, crs), 2, crs, gap=0.001)
    dense.assert_same_answer(result, solve(region, 2, crs=WGS84, gap=0.001), 0.001)
    centers = dense.convert(result.centers, crs, WGS84)
    assert evaluate(region, centers, crs=WGS84).radius == pytest.approx(result.radius, rel=1e-4)


def test_angles_in_grads_are_read_as_grads():
    region = town(2, 48)
    in_grads = transform(lambda x, y: (np.divide(x, 0.9), np.divide(y, 0.9)), region)
    twin = solve(region, 2, crs="EPSG:4275", gap=0.001)
    dense.assert_same_answer(solved(in_grads, 2, "EPSG:4807", gap=0.001), twin, 0.001)


@pytest.mark.parametrize("name", ["Fiji", "Russia", "United States of America", "Antarctica"])
def test_across_the_antimeridian_and_over_a_pole(name):
    country = dense.countries()[name].simplify(0.05)
    result = solved(country, 3, WGS84, gap=0.15)
    assert result.status == "proven"
    assert all(zone.geometry.is_valid for zone in zones(country, result.centers, crs=WGS84))


def test_longitudes_may_run_to_360():
    split = MultiPolygon([box(178, -18, 180, -16), box(-180, -18, -175, -16)])
    result = solved(box(178, -18, 185, -16), 3, WGS84, gap=0.01)
    dense.assert_same_answer(result, solved(split, 3, WGS84, gap=0.01), 0.01)
    assert ((result.centers[:, 0] > 178) & (result.centers[:, 0] < 185)).all()


@pytest.mark.parametrize(("cap", "pole"), [(box(-180, 85, 180, 90), 90), (box(-180, -90, 180, -85), -90)])
def test_a_polar_cap_is_served_from_its_pole(cap, pole):
    result = solved(cap, 1, WGS84, gap=0.005)
    optimum = dense.distance_table([(0, 85)], [(0, 90)], WGS84).item()
    assert result.lower_bound <= optimum <= result.radius
    assert result.centers[0, 1] == pytest.approx(pole, abs=0.05)


def test_a_polar_crs_with_the_pole_inside():
    assert solved(box(-4e5, -3e5, 9e5, 5e5), 2, "EPSG:3031").status == "proven"


def test_a_continent_says_how_much_of_the_gap_is_the_projections():
    result = solved(box(-125, 25, -67, 49), 2, WGS84, gap=0.001)
    assert result.status == "projection"
    assert 0.001 < result.projection_gap < 0.05
    assert result.gap < result.projection_gap + 0.01


@pytest.mark.parametrize("p", [1, 2, 5])
def test_a_state_of_four_corners_follows_its_parallels(p):
    assert solved(box(-109.05, 37, -102.05, 41), p, WGS84, gap=0.02).status == "proven"


def test_a_long_edge_is_not_taken_for_a_geodesic():
    strip, sites = box(-30, 60, 30, 60.01), [(-30, 75), (30, 75)]
    on_parallel = dense.distance_table([(0, 60)], sites, WGS84).min()
    assert on_parallel <= evaluate(strip, sites, crs=WGS84).radius <= on_parallel * 1.001


@pytest.mark.parametrize("crs", ["EPSG:32633", None])
def test_a_building_plot_at_coordinates_in_the_millions(crs):
    result = solved(box(500_000, 6_500_000, 500_020, 6_500_020), 2, crs, gap=0.001)
    optimum = np.hypot(10, 5) / (0.9996 if crs else 1)
    assert result.status == "proven"
    assert result.lower_bound <= optimum <= result.radius * (1 + 1e-9)


@pytest.mark.parametrize("crs", [None, SITE_GRID], ids=["none", "engineering"])
def test_without_a_globe_the_units_are_the_layers_own(crs):
    result = solve(box(0, 0, 600, 800), 1, crs=crs)
    assert result.radius == pytest.approx(500)
    assert result.plane is None


@pytest.mark.parametrize("demand", [box(500_000, 4e6, 510_000, 4.01e6), box(30, 100, 31, 101)])
def test_metres_tagged_as_degrees_are_caught(demand):
    with pytest.raises(PCenterError, match="tagged as degrees"):
        solve(demand, 2, crs=WGS84)


@pytest.mark.parametrize(
    "options",
    [{"existing": [(5e5, 4e6)]}, {"candidates": [(5e5, 4e6)]}, {"allowed": box(5e5, 4e6, 6e5, 5e6)}],
)
def test_so_are_sites_and_areas_in_metres(options):
    with pytest.raises(PCenterError, match="tagged as degrees"):
        solve(town(2, 48), 2, crs=WGS84, **options)


@pytest.mark.parametrize(
    "demand", [[town(2, 48), Point(174, -41)], box(-180, -90, 180, 90), box(-180, -1, 180, 1)]
)
def test_demand_that_spans_the_globe_needs_no_plane(demand):
    result = solve(demand, 3, crs=WGS84, gap=1)
    assert result.plane is None
    dense.assert_true_radius(result, demand, WGS84)


@pytest.mark.parametrize("crs", ["EPSG:99999", "metres", "EPSG:4978"])
def test_a_crs_that_is_no_map_is_refused(crs):
    with pytest.raises(PCenterError, match="CRS"):
        solve(town(2, 48), 2, crs=crs)


def test_a_small_moon_has_a_smaller_limit():
    moon = "+proj=longlat +R=1000000"
    assert solved(box(0, 0, 10, 5), 2, moon).plane is not None
    assert solve(box(-180, -90, 180, 60), 2, crs=moon, gap=1).plane is None


@pytest.mark.parametrize(
    ("crs", "demand", "allowed"),
    [
        (WGS84, box(-175, 0, -170, 3), box(170, -5, 200, 5)),
        (WGS84, box(185, 0, 190, 3), box(-175, 0, -170, 3)),
        ("EPSG:3857", box(19.9e6, 0, 20.3e6, 1e5), box(19.9e6, 0, 20.3e6, 1e5)),
    ],
)
def test_centers_come_back_on_the_allowed_areas_side_of_the_seam(crs, demand, allowed):
    assert dense.holds(allowed, solve(demand, 3, crs=crs, allowed=allowed, gap=0.05).centers).all()


def test_a_candidate_is_excluded_whichever_way_its_longitude_is_written():
    options = {"candidates": [(-172, 1), (-160, 1)], "excluded": box(186, -5, 189, 5)}
    assert solve(box(185, 0, 190, 3), 1, crs=WGS84, **options).centers.tolist() == [[-160, 1]]


def test_a_reach_that_suffices_on_the_ground_is_not_refused_for_the_planes_stretch():
    sites, towns = [(-20, 0), (20, 0), (0, 20)], [(-20, 5), (20, -4), (5, 20)]
    reach = dense.distance_table(towns, sites, WGS84).min(axis=1).max() * 1.0001
    result = fewest([Point(town) for town in towns], reach, crs=WGS84, candidates=sites)
    assert (result.p, result.status) == (3, "proven")
