import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsProcessingException, QgsVectorLayer

from pcenter.ui.answers.answer import Answer
from pcenter.ui.inputs.reader import InputLayers, open_inputs
from pcenter.ui.options.question import Question
from pcenter.ui.outputs.files.export import export_package
from pcenter.ui.outputs.rows import draw_answer
from pcenter.ui.solving.earlier_answer import EarlierAnswer
from pcenter.ui.solving.solver import answer_question


@pytest.fixture
def package(tmp_path):
    return str(tmp_path / "result.gpkg")


@pytest.fixture
def verify_israel(run, country, package):
    run("cover", INPUT=country("Israel"), P=3, PACKAGE=package)
    return lambda: run("verify", INPUT=country("Israel"), RESULT=package)


def move_first_point(package, key, dx):
    layer = QgsVectorLayer(f"{package}|layername={key}")
    feature = next(layer.getFeatures())
    moved = QgsGeometry(feature.geometry())
    moved.translate(dx, 0)
    assert layer.dataProvider().changeGeometryValues({feature.id(): moved})


def set_record(package, key, expression):
    with closing(sqlite3.connect(package)) as database, database:
        assert database.execute(
            f"UPDATE pcenter_record SET value = {expression} WHERE key = ?", [key]
        ).rowcount


def assert_rejected(outputs, words):
    assert (outputs["VERIFIED"], outputs["STATUS"]) == (False, "rejected")
    assert words in outputs["MESSAGE"]


def test_a_sound_result_is_confirmed(verify_israel):
    outputs = verify_israel()
    assert (outputs["VERIFIED"], outputs["STATUS"]) == (True, "confirmed")
    assert "The witness proves" in outputs["MESSAGE"]


def test_a_moved_center_is_rejected(verify_israel, package):
    move_first_point(package, "centers", 0.5)
    assert_rejected(verify_israel(), "center")


def test_an_inflated_bound_is_rejected(verify_israel, package):
    set_record(package, "result.lower_bound", "value * 1.02")
    assert_rejected(verify_israel(), "does not prove")


def test_a_witness_point_outside_the_demand_is_rejected(verify_israel, package):
    move_first_point(package, "witness", 3)
    assert_rejected(verify_israel(), "witness point")


def test_an_inflated_count_is_rejected(run, strip, package):
    run("fewest", INPUT=strip, REACH=1.2, PACKAGE=package)
    assert run("verify", INPUT=strip, RESULT=package)["VERIFIED"]
    set_record(package, "result.p_lower_bound", "value + 1")
    assert_rejected(run("verify", INPUT=strip, RESULT=package), "does not prove")


def test_a_shortened_distance_is_rejected(verify_israel, package):
    set_record(package, "result.distance", "value * 0.9")
    assert_rejected(verify_israel(), "from the nearest center")


def test_the_candidates_may_come_in_another_order(run, strip, make_layer, package):
    sites = ["POINT(0 0)", "POINT(3 0)", "POINT(50 0)", "POINT(60 0)"]
    run("cover", INPUT=strip, P=1, CANDIDATES=make_layer(sites, crs=None), PACKAGE=package)
    assert run("verify", INPUT=strip, CANDIDATES=make_layer(sites[::-1], crs=None), RESULT=package)[
        "VERIFIED"
    ]


def test_a_curve_and_an_evaluation_are_checked(run, strip, make_layer, package):
    run("tradeoff", INPUT=strip, P_MIN=1, P_MAX=3, GAP=5, PACKAGE=package)
    outputs = run("verify", INPUT=strip, RESULT=package)
    assert outputs["VERIFIED"] and all(f"p = {p}: " in outputs["MESSAGE"] for p in (1, 2, 3))
    sites = make_layer("POINT(0 0)", crs=None)
    run("evaluate", INPUT=strip, SITES=sites, PACKAGE=package)
    assert run("verify", INPUT=strip, RESULT=package, EXISTING=sites)["VERIFIED"]
    set_record(package, "evaluation.radius", "4")
    assert not run("verify", INPUT=strip, RESULT=package, EXISTING=sites)["VERIFIED"]


def test_constraints_must_be_given_again(run, country, make_layer, reprojected, package):
    lake = reprojected(make_layer("POLYGON((34 30, 36 30, 36 31, 34 31, 34 30))"), "EPSG:2039")
    given = {"EXISTING": make_layer("POINT(35.2 32.8)", name="base"), "EXCLUDED": lake, "INSIDE_REGION": True}
    run("cover", INPUT=country("Israel"), P=2, GAP=5, PACKAGE=package, **given)
    assert run("verify", INPUT=country("Israel"), RESULT=package, **given)["VERIFIED"]
    with pytest.raises(QgsProcessingException, match="Existing sites: base"):
        run("verify", INPUT=country("Israel"), RESULT=package)


def test_the_demand_may_come_in_another_crs(run, make_layer, reprojected, package):
    towns = make_layer(["POINT(35 32)", "POINT(35.1 32)", "POINT(35 32.3)", "POINT(34.8 31)"], w=[1, 2, 3, 1])
    run("cover", INPUT=towns, P=2, GAP=0, WEIGHT_FIELD="w", PACKAGE=package)
    assert run("verify", INPUT=reprojected(towns, "EPSG:32636"), WEIGHT_FIELD="w", RESULT=package)["VERIFIED"]


def test_a_least_mean_is_checked_in_any_crs(run, make_layer, reprojected, package):
    towns = make_layer(["POINT(35 32)", "POINT(35.1 32)", "POINT(35 32.3)", "POINT(34.8 31)"], w=[1, 2, 3, 1])
    run("leastmean", INPUT=towns, P=2, WEIGHT_FIELD="w", PACKAGE=package)
    given = {"WEIGHT_FIELD": "w", "RESULT": package}
    assert run("verify", INPUT=reprojected(towns, "EPSG:32636"), **given)["VERIFIED"]
    set_record(package, "result.mean_lower_bound", "value * 1.1")
    assert_rejected(run("verify", INPUT=towns, **given), "lower bound")


def test_digitized_points_travel_with_the_export(run, project, country, package):
    crs = QgsCoordinateReferenceSystem("EPSG:4326")
    selection = InputLayers([country("Israel")], extra_points=[(37, 31)], extra_points_crs=crs)
    inputs = open_inputs(selection, project.transformContext())()
    answer = answer_question(inputs, Question(p=2))
    export_package(package, answer, draw_answer(inputs, answer))
    outputs = run("verify", INPUT=country("Israel"), RESULT=package)
    assert outputs["VERIFIED"] and "extra demand points count as demand: 1" in outputs["MESSAGE"]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [("format", "3", "newer P-Center"), ("result.radius", "'wide'", "damaged"), ("shown", "5", "damaged")],
)
def test_an_unreadable_record_is_refused(key, value, message, run, strip, package):
    run("cover", INPUT=strip, P=1, PACKAGE=package)
    set_record(package, key, value)
    with pytest.raises(QgsProcessingException, match=message):
        run("verify", INPUT=strip, RESULT=package)


def test_another_file_is_refused(run, country):
    path = country("Israel").source().partition("|")[0]
    with pytest.raises(QgsProcessingException, match="not a GeoPackage that P-Center exported"):
        run("verify", INPUT=country("Israel"), RESULT=path)


def test_the_report_of_an_export_is_that_of_the_run(run, strip, package, tmp_path):
    first, second = tmp_path / "first.html", tmp_path / "second.html"
    outputs = run("cover", INPUT=strip, P=2, PACKAGE=package, REPORT=str(first))
    assert run("report", RESULT=package, REPORT=str(second))["REPORT"] == str(second)
    assert outputs["SUMMARY"] in second.read_text()
    assert first.read_text() == second.read_text()


def test_prices_survive_a_weaker_run_the_project_and_the_geopackage(run, read, ask, make_layer, package):
    towns = make_layer([f"POINT({9 * number} 0)" for number in range(40)], crs=None)
    inputs = read(towns)
    proven = ask(inputs, kind="fewest", reach=10.0)[0]
    unproved = {"p_lower_bound": 1, "p_witness": None, "p_witness_weights": None, "certificate": None}
    weaker = replace(proven, results=(replace(proven.result, **unproved),))
    joined = EarlierAnswer(inputs, proven.question, proven).improve(weaker)
    saved = Answer.from_dict(json.loads(json.dumps(joined.to_dict())))
    export_package(package, saved, draw_answer(inputs, saved))
    outputs = run("verify", INPUT=towns, RESULT=package)
    assert outputs["VERIFIED"]
    assert "The certificate proves that a reach of 10 needs at least p = 14" in outputs["MESSAGE"]
