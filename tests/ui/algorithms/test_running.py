"""The algorithms as the toolbox and the modeler run them: in the background, cancelled, styled, chained."""

import gc
import os
import signal
import tempfile
from contextlib import suppress

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFeatureSource,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, Qt, QThreadPool

from pcenter.ui.outputs.layers import styles
from tests.processes import children
from tests.ui.threads import busy_threads

# No run ends by proof with these.
ENDLESS = {"P": 25, "GAP": 0.001, "TIME_LIMIT": 60}


@pytest.fixture
def in_background(provider, project):
    """Runs as the toolbox does, on a pooled thread. `on_progress` is called once, on the main thread."""

    def run_task(name, on_progress=None, **parameters):
        context, feedback, loop, outputs = QgsProcessingContext(), QgsProcessingFeedback(), QEventLoop(), {}
        context.setProject(project)
        waiting = [on_progress] if on_progress else []
        feedback.progressChanged.connect(
            lambda percent: percent > 1 and waiting and waiting.pop()(feedback),
            Qt.ConnectionType.QueuedConnection,
        )
        task = QgsProcessingAlgRunnerTask(provider.algorithm(name), parameters, context, feedback)
        task.executed.connect(lambda _, results: (outputs.update(results), loop.quit()))
        QgsApplication.taskManager().addTask(task)
        loop.exec()
        assert not waiting
        return {**outputs, "LOG": feedback.textLog()}

    return run_task


def test_every_algorithm_explains_itself(provider):
    algorithms = {algorithm.name(): algorithm for algorithm in provider.algorithms()}
    assert set(algorithms) == {
        "cover",
        "leastmean",
        "fewest",
        "mostcovered",
        "tradeoff",
        "evaluate",
        "verify",
        "report",
    }
    for algorithm in algorithms.values():
        assert len(algorithm.shortHelpString()) > 100
        assert not algorithm.icon().pixmap(16).isNull()


def test_loaded_outputs_get_the_docks_styles(processing, provider, project, country):
    from processing.gui.Postprocessing import handleAlgorithmResults

    sinks = {name: QgsProcessingOutputLayerDefinition("memory:", project) for name in ("CENTERS", "CIRCLES")}
    context, feedback, algorithm = (
        QgsProcessingContext(),
        QgsProcessingFeedback(),
        provider.algorithm("cover"),
    )
    context.setProject(project)
    assert algorithm.run({"INPUT": country("Israel"), "P": 2, **sinks}, context, feedback)[1]
    gc.collect()
    assert handleAlgorithmResults(algorithm, context, feedback)
    (centers,), (circles,) = project.mapLayersByName("Centers"), project.mapLayersByName("Circles")
    assert centers.renderer().symbol().color().name() == styles.NEW
    assert centers.labelsEnabled()
    assert circles.renderer().classAttribute() == "kind"


def test_in_a_saved_model(processing, provider, country, tmp_path):
    """The count that `fewest` finds is the p of `cover`."""
    sources = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("sirens")
    model.addModelParameter(
        QgsProcessingParameterFeatureSource("REGION"), QgsProcessingModelParameter("REGION")
    )
    for name, parameter, value in (
        ("fewest", "REACH", sources.fromStaticValue(90000)),
        ("cover", "P", sources.fromChildOutput("fewest", "P")),
    ):
        child = QgsProcessingModelChildAlgorithm(f"pcenter:{name}")
        child.setChildId(name)
        child.addParameterSources("INPUT", [sources.fromModelParameter("REGION")])
        child.addParameterSources(parameter, [value])
        if name == "cover":
            output = QgsProcessingModelOutput("sites")
            output.setChildOutputName("CENTERS")
            child.setModelOutputs({"sites": output})
        model.addChildAlgorithm(child)
    assert model.toFile(str(tmp_path / "sirens.model3"))
    reopened = QgsProcessingModelAlgorithm()
    assert reopened.fromFile(str(tmp_path / "sirens.model3"))
    (sites,) = (output.name() for output in reopened.destinationParameterDefinitions())
    centers = processing.run(reopened, {"REGION": country("Israel"), sites: "memory:"})[sites]
    assert [center["radius"] for center in centers.getFeatures()] == pytest.approx([81695] * 3, rel=0.01)


def test_cancel_keeps_the_best_answer(in_background, country, tmp_path):
    path = str(tmp_path / "centers.gpkg")
    outputs = in_background(
        "cover", QgsProcessingFeedback.cancel, INPUT=country("Israel"), CENTERS=path, **ENDLESS
    )
    assert "The run was stopped" in outputs["LOG"]
    assert QgsVectorLayer(path).featureCount() == 25


def test_a_solver_that_keeps_dying_leaves_the_best_answer(run, country, assert_covered):
    others, feedback = set(children()), QgsProcessingFeedback()

    def kill_the_solver():
        for pid in set(children()) - others:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)

    feedback.progressChanged.connect(kill_the_solver)
    outputs = run("cover", feedback, INPUT=country("Israel"), P=6, GAP=0.001, TIME_LIMIT=20, SOLVER=2)
    assert outputs["STATUS"] == "solver failed"
    assert "choose another solver" in outputs["LOG"]
    assert_covered(country("Israel"), outputs)


def test_unloading_the_plugin_stops_a_run(in_background, provider, country):
    kept_by_a_dialog = provider.algorithm("cover").create()
    registry = QgsApplication.processingRegistry()
    outputs = in_background(
        "cover", lambda _: registry.removeProvider("pcenter"), INPUT=country("Israel"), **ENDLESS
    )
    assert "The run was stopped" in outputs["LOG"]
    assert kept_by_a_dialog.provider() is None


def test_the_project_may_close_mid_run(in_background, project, country):
    layer_id = project.addMapLayer(country("Israel")).id()
    outputs = in_background(
        "cover", lambda _: project.clear(), INPUT=layer_id, **{**ENDLESS, "TIME_LIMIT": 1}
    )
    assert outputs["STATUS"] == "time limit"
    # However little a busy machine does in that second, the first placement is within twice the optimum.
    assert 0 < outputs["LOWER_BOUND"] < outputs["RADIUS"] < 50000


def test_a_map_prints_after_the_thread_of_a_report_has_ended(in_background, run, make_layer, tmp_path):
    region = make_layer(
        "POLYGON((700000 3500000, 740000 3500000, 700000 3520000, 700000 3500000))", "EPSG:32636"
    )
    package, pdf = str(tmp_path / "a.gpkg"), tmp_path / "map.pdf"
    in_background("cover", INPUT=region, P=1, GAP=10, REPORT=str(tmp_path / "a.html"), PACKAGE=package)
    QThreadPool.globalInstance().waitForDone()  # ends its idle threads
    run("report", RESULT=package, PDF=str(pdf))
    assert pdf.read_bytes().startswith(b"%PDF")


def test_twenty_background_runs_in_a_row_leave_nothing_behind(
    in_background, make_layer, reprojected, tmp_path, monkeypatch
):
    """pyproj 3.7 crashes QGIS on the second or third, unless it keeps off Qt's threads."""
    folder = tmp_path / "my temp 'é' 区"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    region = make_layer(
        "POLYGON((700000 3500000, 740000 3500000, 700000 3520000, 700000 3500000))", "EPSG:32636"
    )
    site = reprojected(make_layer("POINT(35.12 31.62)"), "EPSG:2039")
    before = busy_threads(), children()
    questions = [
        ("cover", {"P": 2, "EXISTING": site, "SOLVER": 2}),
        ("fewest", {"REACH": 15000, "PACKAGE": str(tmp_path / "a.gpkg")}),
        ("verify", {"RESULT": str(tmp_path / "a.gpkg")}),
        ("evaluate", {"SITES": site, "REACH": 9000, "REPORT": str(tmp_path / "a.html")}),
    ]
    for name, parameters in questions * 5:
        outputs = in_background(name, INPUT=region, GAP=10, **parameters)
        assert outputs.get("VERIFIED") or outputs.get("RADIUS", 0) > 5000, outputs["LOG"]
    assert (busy_threads(), children()) == before
    assert not list(folder.iterdir())
