"""The least average travel in Processing, against closed forms and enumeration."""

from itertools import combinations

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from tests.ui.cost_tables import COSTS, PEOPLE, csv_layer, csv_text, pairs, study_layers

# The least mean distance in a unit square, from its middle.
SQUARE = 0.382598
UTM, SCALE = "EPSG:32636", 0.9996


def least(p, amounts=PEOPLE):
    """With the existing site, which is the table's last row."""
    sums = (COSTS[[*chosen, -1]].min(axis=0) @ amounts for chosen in combinations(range(5), p))
    return min(sums) / sum(PEOPLE)


@pytest.fixture
def table(make_layer, tmp_path):
    towns, lots, base = study_layers(make_layer)
    costs = csv_layer(tmp_path, csv_text(("site", "town", "cost"), *pairs()))
    return {
        "INPUT": towns,
        "CANDIDATES": lots,
        "EXISTING": base,
        "MATRIX": costs,
        "POPULATION_FIELD": "people",
    }


def test_an_area_has_its_known_mean_between_the_two_figures(run, strip, tmp_path):
    report = tmp_path / "report.html"
    outputs = run("leastmean", INPUT=strip, P=4, REPORT=str(report))
    assert outputs["MEAN_LOWER_BOUND"] <= SQUARE <= outputs["MEAN"] <= 1.01 * outputs["MEAN_LOWER_BOUND"]
    assert outputs["STATUS"] == "proven" and outputs["CENTERS"].featureCount() == 4
    assert outputs["DISTANCE"] == pytest.approx(0.5**0.5, rel=0.05)
    assert outputs["SAMPLED"] and outputs["EXISTING_MEAN_DISTANCE"] is None
    assert "the average counts area in map units², not people" in outputs["LOG"]
    page, mean = report.read_text(encoding="utf-8"), outputs["SUMMARY"].removesuffix(" on average")
    assert f"<td>{mean}</td>" in page and "The worst trip is 0.7" in page and "Proven within" in page


def test_a_street_has_a_quarter_of_each_center_s_stretch(run, make_layer, tmp_path):
    package = str(tmp_path / "out.gpkg")
    street = make_layer("LINESTRING(496000 0, 504000 0)", UTM)
    outputs = run("leastmean", INPUT=street, ROADS=street, P=2, PACKAGE=package)
    assert outputs["MEAN_LOWER_BOUND"] <= 1000 / SCALE <= outputs["MEAN"] * (1 + 1e-6) <= 1011
    assert outputs["STREETS"].featureCount()
    assert run("verify", INPUT=street, ROADS=street, RESULT=package)["VERIFIED"]


def test_a_table_is_solved_exactly(run, table):
    outputs = run("leastmean", P=2, GAP=0, **table)
    assert (outputs["MEAN"], outputs["MEAN_LOWER_BOUND"]) == pytest.approx([least(2)] * 2)
    assert "Proven optimal" in outputs["LOG"] and "Today some demand has no way" in outputs["LOG"]


def test_today_s_average_stands_beside_the_plan_s(run, make_layer):
    towns = make_layer(["POINT(0 0)", "POINT(10 0)", "POINT(14 0)"], None, people=[1, 1, 2], w=[1, 3, 1])
    study = {"INPUT": towns, "EXISTING": make_layer("POINT(0 0)", None), "CANDIDATES": towns, "P": 1}
    outputs = run("leastmean", POPULATION_FIELD="people", **study)
    assert outputs["SUMMARY"] == "1 map units on average, against 9.5 map units today"
    assert (outputs["EXISTING_MEAN_DISTANCE"], outputs["DISTANCE"]) == pytest.approx((9.5, 4))
    weighted = run("leastmean", POPULATION_FIELD="people", WEIGHT_FIELD="w", **study)
    assert weighted["SUMMARY"] == "2 map units weighted on average"


def test_the_curve_has_the_least_mean_of_each_p(run, table, tmp_path):
    report = tmp_path / "report.html"
    outputs = run("tradeoff", MEASURE=2, P_MIN=1, P_MAX=4, GAP=0, REPORT=str(report), **table)
    rows = [(row["p"], row["mean"], row["bound"]) for row in outputs["CURVE"].getFeatures()]
    assert np.array(rows) == pytest.approx(np.array([(p, least(p), least(p)) for p in range(1, 5)]))
    assert "How does the average cost fall from 1 to 4" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("leastmean", {"SHARE": 90}, "'The least average travel' and 'A share below 100%'"),
        ("leastmean", {"BACKUPS": 1}, "'The least average travel' and 'Backups'"),
        ("leastmean", {"CAPACITY": 900}, "'The least average travel' and 'A capacity'"),
        ("tradeoff", {"MEASURE": 2, "REACH": 5}, "takes no reach"),
        ("tradeoff", {"MEASURE": 1}, "There is no reach"),
    ],
)
def test_what_does_not_combine_is_refused_by_name(run, table, name, parameters, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        run(name, **parameters, **table)


def test_demand_without_a_way_is_refused(run, table, tmp_path):
    costs = COSTS.copy()
    costs[1:, 0] = np.inf
    costs[0, 1] = costs[2:, 1] = np.inf
    table["MATRIX"] = csv_layer(tmp_path, csv_text(("site", "town", "cost"), *pairs(costs)))
    with pytest.raises(QgsProcessingException, match="no placement has a way to all"):
        run("leastmean", P=1, **table)


def test_a_place_without_people_may_be_left_without_a_way(run, table, tmp_path):
    costs, towns = COSTS.copy(), table["INPUT"]
    costs[1:, 0], costs[0, 1:] = np.inf, 1000
    towns.dataProvider().changeAttributeValues({next(towns.getFeatures()).id(): {1: 0}})
    table["MATRIX"] = csv_layer(tmp_path, csv_text(("site", "town", "cost"), *pairs(costs)))
    outputs = run("leastmean", P=1, GAP=0, REPORT=str(tmp_path / "report.html"), **table)
    means = (np.average(costs[[site, -1], 1:].min(axis=0), weights=PEOPLE[1:]) for site in range(5))
    assert outputs["MEAN"] == pytest.approx(min(means))
    assert "Some demand with no population has no way" in outputs["LOG"]


@pytest.mark.parametrize("name", ["leastmean", "tradeoff"])
def test_an_exported_answer_is_confirmed_and_printed(run, table, tmp_path, name):
    package, pdf = str(tmp_path / "out.gpkg"), tmp_path / "map.pdf"
    run(name, P=2, P_MAX=3, MEASURE=2, PACKAGE=package, **table)
    run("report", RESULT=package, PDF=str(pdf))
    assert pdf.read_bytes().startswith(b"%PDF")
    outputs = run("verify", RESULT=package, **table)
    assert outputs["VERIFIED"] and "mean_lower_bound" not in outputs["LOG"], outputs["LOG"]
    with pytest.raises(QgsProcessingException, match="Population: people"):
        run("verify", RESULT=package, **{**table, "POPULATION_FIELD": None})


@pytest.mark.parametrize("shape", ["POINT({} {})", "LINESTRING({0} {1}, {0} 9000)"])
def test_a_weighted_answer_is_confirmed_in_another_crs(run, make_layer, reprojected, tmp_path, shape):
    places = np.random.default_rng(1).integers((496000, 0), (504000, 8000), (12, 2))
    demand = make_layer([shape.format(*xy) for xy in places], UTM, w=[1, 2, 3] * 4)
    package = str(tmp_path / "out.gpkg")
    run("leastmean", INPUT=demand, P=2, GAP=3, WEIGHT_FIELD="w", PACKAGE=package)
    outputs = run("verify", INPUT=reprojected(demand, "EPSG:4326"), RESULT=package, WEIGHT_FIELD="w")
    assert outputs["VERIFIED"], outputs["MESSAGE"]
