"""Each untidy input gives the answer of its clean twin."""

import math

import pytest
from shapely import wkt
from shapely.geometry import GeometryCollection, LineString, MultiPoint, Point, Polygon, box
from shapely.ops import transform

from pcenter_core import PCenterError, solve
from tests.pcenter_core import dense

GAP = 0.005
FIELD = box(0, 0, 4, 2)
TWINS = {
    "bow tie": (
        "POLYGON ((0 0, 4 2, 4 0, 0 2, 0 0))",
        "MULTIPOLYGON (((0 0, 2 1, 0 2, 0 0)), ((2 1, 4 2, 4 0, 2 1)))",
    ),
    "wound twice": ("POLYGON ((0 0, 4 0, 4 2, 0 2, 0 0, 4 0, 4 2, 0 2, 0 0))", FIELD.wkt),
    "overlapping parts": (
        "MULTIPOLYGON (((0 0, 3 0, 3 2, 0 2, 0 0)), ((1 0, 4 0, 4 2, 1 2, 1 0)))",
        FIELD.wkt,
    ),
    "spike": (
        "POLYGON ((0 0, 4 0, 4 2, 7 2, 4 2, 0 2, 0 0))",
        f"GEOMETRYCOLLECTION ({FIELD.wkt}, LINESTRING (4 2, 7 2))",
    ),
    "repeated vertices": ("POLYGON ((0 0, 0 0, 4 0, 4 2, 4 2, 4 2, 0 2, 0 0))", FIELD.wkt),
    "heights": ("POLYGON Z ((0 0 9, 4 0 900, 4 2 9, 0 2 -50, 0 0 9))", FIELD.wkt),
    "measures": ("LINESTRING ZM (0 0 1 5, 4 0 2 6, 4 2 3 7)", "LINESTRING (0 0, 4 0, 4 2)"),
    "nested collections": (f"GEOMETRYCOLLECTION (GEOMETRYCOLLECTION ({FIELD.wkt}), POINT (1 1))", FIELD.wkt),
    "repeated points": ("MULTIPOINT (0 0, 0 0, 4 0, 4 2, 4 2, 1 2)", "MULTIPOINT (0 0, 4 0, 4 2, 1 2)"),
    "sliver": ("POLYGON ((0 0, 4 0, 4 1e-12, 0 0))", "LINESTRING (0 0, 4 0)"),
    "no area": ("POLYGON ((0 0, 4 0, 2 0, 0 0))", "LINESTRING (0 0, 4 0)"),
    "no length": (
        "GEOMETRYCOLLECTION (LINESTRING (0 0, 0 0), POLYGON ((4 0, 4 0, 4 0, 4 0)), POINT (4 2))",
        "MULTIPOINT (0 0, 4 0, 4 2)",
    ),
}


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
@pytest.mark.parametrize("name", TWINS)
def test_untidy_geometry_gives_its_twins_answer(name, crs):
    untidy, clean = map(wkt.loads, TWINS[name])
    result = solve(untidy, 2, crs=crs, gap=GAP)
    dense.assert_true_radius(result, clean, crs, along=6000, across=10)
    dense.assert_same_answer(result, solve(clean, 2, crs=crs, gap=GAP), GAP)


def test_a_repair_is_reported():
    assert any("repaired" in note for note in solve(wkt.loads(TWINS["bow tie"][0]), 1).notes)
    assert solve(FIELD, 1).notes == ()


def test_null_and_empty_features_are_skipped_and_counted():
    result = solve([None, FIELD, Polygon(), GeometryCollection(), FIELD], 2, gap=GAP)
    assert result.lower_bound <= math.sqrt(2) <= result.radius <= math.sqrt(2) * (1 + GAP)
    assert any("skipped" in note and "3" in note for note in result.notes)


@pytest.mark.parametrize("demand", [[], [None], Polygon(), None, "POINT (0 0)", [(0, 0)]])
def test_what_is_no_demand_is_refused(demand):
    with pytest.raises(PCenterError, match="demand"):
        solve(demand, 1)


@pytest.mark.parametrize("number", [math.nan, math.inf])
def test_a_missing_coordinate_is_refused(number):
    with pytest.raises(PCenterError, match="Geometry 2"):
        solve([FIELD, LineString([(0, 0), (number, 1), (2, 2)])], 1)


@pytest.mark.parametrize("crs", [None, "EPSG:4326", "EPSG:3857"])
@pytest.mark.parametrize("demand", [Point(3, 4), MultiPoint([(0, 0), (3, 4), (3, 4), (1, 7)])])
def test_p_may_exceed_the_number_of_points(demand, crs):
    result = solve(demand, 5, crs=crs)
    assert (result.status, result.lower_bound) == ("proven", 0)
    assert result.radius == pytest.approx(0, abs=1e-6)
    assert len(result.centers) == len({point.wkt for point in dense.pieces(demand)})


def test_p_may_exceed_the_number_of_candidates():
    result = solve(FIELD, 5, candidates=[(1, 1), (3, 1), (3, 1)])
    assert result.status == "proven"
    assert sorted(result.centers.tolist()) == [[1, 1], [3, 1]]
    assert result.radius == pytest.approx(math.sqrt(2))


@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_planar_units_may_be_of_any_size(scale):
    result = solve(transform(lambda x, y: (x * scale, y * scale), FIELD), 2, gap=GAP)
    assert result.status == "proven"
    assert result.lower_bound <= math.sqrt(2) * scale <= result.radius * (1 + 1e-12)
