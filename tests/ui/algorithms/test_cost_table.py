import numpy as np
import pytest
from qgis.core import QgsProcessingException

from tests.ui.cost_tables import (
    COSTS,
    PEOPLE,
    SITES,
    TOWNS,
    csv_layer,
    csv_text,
    optimum,
    pairs,
    study_layers,
)


@pytest.fixture
def table(tmp_path):
    return lambda costs=COSTS, heading="minutes": csv_layer(
        tmp_path, csv_text(("a", "b", heading), *pairs(costs))
    )


@pytest.fixture
def study(make_layer, table):
    towns, lots, base = study_layers(make_layer)
    ids = {"SITE_ID_FIELD": "ref", "DEMAND_ID_FIELD": "code"}
    return {"INPUT": towns, "CANDIDATES": lots, "EXISTING": base, "MATRIX": table(), **ids}


def column(layer, name):
    return [feature[name] for feature in layer.getFeatures()]


def test_cover_is_optimal_allocates_by_cost_and_is_checked(run, study, table, tmp_path):
    package, page = str(tmp_path / "result.gpkg"), tmp_path / "report.html"
    found = run("cover", **study, P=2, GAP=0, POPULATION_FIELD="people", PACKAGE=package)
    assert found["RADIUS"] == 60 * optimum(2, [5]) == pytest.approx(found["LOWER_BOUND"])
    assert f"{optimum(2, [5])} min, proven optimal" == found["SUMMARY"]
    rows = [5, *map(SITES.index, column(found["CENTERS"], "ref"))]
    assert column(found["ALLOCATION"], "distance") == (60 * COSTS[rows].min(axis=0)).tolist()
    assert column(found["ALLOCATION"], "site") == (COSTS[rows].argmin(axis=0) + 1).tolist()
    assert column(found["ZONES"], "population") == np.bincount(COSTS[rows].argmin(axis=0), PEOPLE).tolist()
    assert column(found["ZONES"], "points") == np.bincount(COSTS[rows].argmin(axis=0)).tolist()

    assert run("verify", **study, RESULT=package)["STATUS"] == "confirmed"
    for other in (COSTS + 1, COSTS / 2):
        assert run("verify", **{**study, "MATRIX": table(other)}, RESULT=package)["STATUS"] == "rejected"
    with pytest.raises(QgsProcessingException, match="Travel: Cost table 'costs'"):
        run("verify", RESULT=package, **{name: study[name] for name in ("INPUT", "CANDIDATES", "EXISTING")})

    run("report", RESULT=package, REPORT=str(page), PDF=str(tmp_path / "map.pdf"))
    text = page.read_text(encoding="utf-8")
    assert "Costs are taken as given in" in text
    assert "straight line" not in text and "Lines to sites" in text


def test_fewest_takes_a_reach_in_the_costs_unit(run, study, table):
    reach = float(optimum(2, [5]))
    assert optimum(1, [5]) > reach
    assert run("fewest", **study, REACH=f"{reach} min")["P"] == 2
    assert run("fewest", **{**study, "MATRIX": table(COSTS / 10, "km")}, REACH=f"{reach * 100} m")["P"] == 2
    assert run("fewest", **{**study, "MATRIX": table(heading="toll")}, REACH=reach)["P"] == 2
    with pytest.raises(QgsProcessingException, match=r"no unit.*'Costs are in'.*MATRIX_UNIT"):
        run("fewest", **{**study, "MATRIX": table(heading="toll")}, REACH="5 km")


def test_tradeoff(run, study):
    found = run("tradeoff", **study, P_MIN=1, P_MAX=3, GAP=0)
    assert column(found["CURVE"], "radius") == [60 * optimum(p, [5]) for p in (1, 2, 3)]


def test_a_check_follows_an_extent_and_weights(run, study, tmp_path):
    limited = {**study, "EXTENT": "499500,501500,-500,2500 [EPSG:32636]", "WEIGHT_FIELD": "people"}
    found = run("cover", **limited, P=1, GAP=0, PACKAGE=str(tmp_path / "result.gpkg"))
    assert found["RADIUS"] == 60 * optimum(1, [5], (COSTS * PEOPLE)[:, np.arange(9) % 3 < 2])
    assert run("verify", **limited, RESULT=found["PACKAGE"])["STATUS"] == "confirmed"


def test_evaluate_and_its_check(run, study, tmp_path):
    lots = study.pop("CANDIDATES")
    del study["EXISTING"]
    found = run("evaluate", **study, SITES=lots, REACH="9 min", PACKAGE=str(tmp_path / "result.gpkg"))
    nearest = COSTS[:5].min(axis=0)
    assert found["RADIUS"] == 60 * nearest.max()
    assert 0 < found["COVERED_SHARE"] == pytest.approx((nearest <= 9).mean())
    assert run("verify", **study, EXISTING=lots, RESULT=found["PACKAGE"])["STATUS"] == "confirmed"


def test_sites_that_have_no_way_to_some_demand_are_still_evaluated(run, study, table, tmp_path):
    del study["CANDIDATES"]
    base, files = (
        study.pop("EXISTING"),
        {"PACKAGE": str(tmp_path / "a.gpkg"), "REPORT": str(tmp_path / "a.html")},
    )
    found = run("evaluate", **study, SITES=base, REACH="1 h", **files)
    assert (found["RADIUS"], found["COVERED_SHARE"]) == (np.inf, pytest.approx(8 / 9))
    assert f"no way from any site: '{TOWNS[0]}'" in found["LOG"]
    assert found["SUMMARY"] == "88.8% covered, and some has no way to a site"
    check = {**study, "EXISTING": base, "RESULT": files["PACKAGE"]}
    assert run("verify", **check)["STATUS"] == "confirmed"
    assert run("verify", **{**check, "MATRIX": table(COSTS.clip(max=99))})["STATUS"] == "rejected"


def test_demand_that_no_site_has_a_way_to_is_named(run, study, table):
    with pytest.raises(QgsProcessingException, match=f"no way from any site: '{TOWNS[4]}'"):
        run("cover", **{**study, "MATRIX": table(np.where(np.arange(9) == 4, np.inf, COSTS))}, P=2)


def test_a_refusal_for_too_few_centers_names_the_markers_behind_it(run, study, table):
    costs = np.where(np.eye(6, 9), 4294967.295, 1)
    with pytest.raises(QgsProcessingException, match=r"With p = 1.* 4294967\.295 is a router's marker"):
        run("cover", **{**study, "MATRIX": table(costs), "EXISTING": None}, P=1)


def test_no_parameter_is_ignored(run, study):
    with pytest.raises(QgsProcessingException, match="SITE_ID_FIELD applies only to a cost table"):
        run("cover", **{**study, "MATRIX": None})
    with pytest.raises(QgsProcessingException, match="needs candidate sites"):
        run("cover", **{**study, "CANDIDATES": None})


def test_costs_keep_their_unit_on_a_plan_without_a_crs(run, study, table, make_layer):
    study.update(
        zip(("INPUT", "CANDIDATES", "EXISTING"), study_layers(make_layer, None)), MATRIX=table(heading="x")
    )
    assert (
        run("cover", **study, P=2, GAP=0, MATRIX_UNIT=6)["SUMMARY"] == f"{optimum(2, [5])} km, proven optimal"
    )
