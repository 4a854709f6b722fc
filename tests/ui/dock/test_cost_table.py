import pytest
from qgis.core import QgsVectorFileWriter, QgsVectorLayer

from pcenter.ui.solving.verification import check_answer
from tests.ui.cost_tables import COSTS, SITES, csv_layer, csv_text, optimum, pairs, study_layers


@pytest.fixture
def study(user, make_layer, tmp_path):
    def saved(layer):
        path, options = str(tmp_path / f"{layer.name()}.gpkg"), QgsVectorFileWriter.SaveVectorOptions()
        QgsVectorFileWriter.writeAsVectorFormatV3(layer, path, layer.transformContext(), options)
        return QgsVectorLayer(path, layer.name())

    towns, lots, base = map(saved, study_layers(make_layer))
    table = csv_layer(tmp_path, csv_text(("origin_id", "destination_id", "total_cost"), *pairs()))
    user.cover(towns, p=2, gap_percent=0, candidates=user.add(lots), existing=user.add(base))
    user.set(
        travel="matrix",
        matrix=user.add(table),
        site_id_field="ref",
        demand_id_field="code",
        matrix_unit="min",
    )
    return lots


def test_a_study_is_solved_saved_and_compared(user, study, tmp_path):
    assert "'total_cost' (min)" in user.text("matrix_found")
    user.press("solve")
    assert user.answer.result.radius == 60 * optimum(2, [5])
    assert {"zones", "lines", "allocation"} <= set(user.bench.results.group.layers())
    assert user.project.layerTreeRoot().findLayer(user.layer("lines")).isVisible()

    user.reopen(tmp_path / "study.qgz")
    assert not user.bench.results.out_of_date
    assert user.answer.unit.format(90) == "1.5 min"
    user.set(matrix_unit="s")
    assert user.bench.results.out_of_date
    user.set(question="fewest", reach=str(optimum(2, [5])), reach_time_unit="s")
    user.press("solve")
    assert user.answer.result.p == 2

    user.set(question="evaluate", sites=user.bench.dock.form["candidates"])
    user.press("solve")
    assert user.answer.evaluation.radius == COSTS[:5].min(axis=0).max()


def test_a_pin_keeps_its_row(user, study):
    worst = max(range(len(SITES)), key=lambda row: optimum(1, [row, 5]))
    at = list(study.getFeatures())[worst].geometry().asPoint()
    user.set(pinned={"crs": study.crs().toWkt(), "points": [(at.x(), at.y())]})
    user.press("solve")
    assert user.answer.result.radius == 60 * optimum(1, [worst, 5]) > 60 * optimum(2, [5])
    assert SITES[worst] in [center["ref"] for center in user.layer("centers").getFeatures()]
    inputs, _ = user.bench.choices.known()
    assert check_answer(inputs, user.answer, 60, lambda: False).status == "confirmed"


def test_what_a_table_has_no_costs_for_is_refused(user, study):
    user.press("solve")
    for name, reason in (
        ("what_if", "cost table"),
        ("digitize", "cost table"),
        ("stepping", "straight lines"),
    ):
        assert not user.widget(name).isEnabled()
        assert reason in user.widget(name).toolTip()
    user.set(travel="straight")
    assert user.widget("matrix").isHidden()
    user.press("digitize")
    user.click(500500, 500)
    user.set(travel="matrix")
    user.press("solve")
    assert "Extra points have no costs" in user.message


@pytest.mark.parametrize(
    "asked",
    [{"question": "mostcovered", "reach": "9"}, {"share_percent": 60.0}, {"backups": 1}, {"capacity": "3"}],
    ids=["most", "share", "backup", "capacity"],
)
def test_a_standard_is_met_around_a_pin_and_continued(user, study, tmp_path, asked):
    at = list(study.getFeatures())[1].geometry().asPoint()
    user.set(pinned={"crs": study.crs().toWkt(), "points": [(at.x(), at.y())]}, **asked)
    for _ in range(2):
        user.press("solve")
        user.reopen(tmp_path / "study.qgz")
        assert user.text("headline").endswith("proven optimal, given the pins")
        assert SITES[1] in [center["ref"] for center in user.layer("centers").getFeatures()]
        assert (
            check_answer(user.bench.choices.known()[0], user.answer, 60, lambda: False).status == "confirmed"
        )
