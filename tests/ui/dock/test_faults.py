import gc
import os
import signal
import sys
import tempfile
import weakref

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QApplication, QDockWidget

from pcenter import pcenter_core
from pcenter.pcenter_core.errors import SolverError
from tests.processes import children
from tests.ui.threads import busy_threads


def test_removing_the_layer_mid_run_keeps_the_answer(user, long_run, strip):
    user.add(strip)
    user.start_long_run()
    user.project.removeMapLayer(long_run)
    user.press("stop")
    assert user.layer("centers").featureCount() == 25
    assert user.bench.choices.demand == []
    assert user.bench.results.out_of_date
    assert user.widget("stale").isVisible()


def test_closing_the_project_mid_run_offers_the_answer(user, long_run):
    user.start_long_run()
    user.project.clear()
    user.project.clear()
    user.wait()
    assert not user.project.mapLayers()
    user.accept("Add its layers")
    assert user.layer("centers").featureCount() == 25


def test_solve_pressed_twice_runs_once(user, long_run):
    user.start_long_run()
    user.bench.solve()
    assert QgsApplication.taskManager().countActiveTasks() == 1
    QgsApplication.taskManager().cancelAll()
    user.wait()
    assert (user.answer.result.status, len(user.groups)) == ("stopped", 1)


@pytest.mark.parametrize("error", [SolverError("The solver died."), ZeroDivisionError("The solver died.")])
def test_a_run_that_fails_keeps_its_best_answer(user, strip, monkeypatch, error):
    solve = pcenter_core.solve

    def solve_then_fail(*arguments, **options):
        options["on_progress"](solve(*arguments, **options))
        raise error

    monkeypatch.setattr(pcenter_core, "solve", solve_then_fail)
    user.cover(strip, p=2)
    user.press("solve")
    assert "The solver died." in user.message
    assert "Traceback" not in user.message
    assert user.layer("centers").featureCount() == 2
    assert len(user.faults) == (not isinstance(error, SolverError))
    user.faults.clear()


def test_a_killed_solver_process_leaves_the_best_answer(user, country):
    user.cover(country("Poland"), p=8, gap_percent=0.001, time_limit=600, solver="pulp")
    user.start_long_run()
    user.wait(children)
    for pid in children():
        os.kill(pid, signal.SIGKILL)
    user.bench.runner.stop()
    user.wait()
    assert user.layer("centers").featureCount() == 8
    assert not children()


def test_a_missing_solver_is_named(user, strip, monkeypatch):
    monkeypatch.setitem(sys.modules, "pulp", None)
    user.cover(strip, solver="pulp")
    user.press("solve")
    assert "PuLP" in user.message
    assert user.widget("solve").isEnabled()


def test_a_missing_package_is_named(user, monkeypatch):
    user.plugin.unload()
    monkeypatch.setitem(sys.modules, "scipy", None)
    user.load()
    assert user.bench is None
    assert "scipy is missing" in user.message


def test_unloading_mid_run_leaves_nothing_behind(user, long_run):
    user.plugin.unload()
    user.wait()
    items, threads = len(user.canvas.scene().items()), busy_threads()
    user.load()
    user.wait()
    user.start_long_run()
    user.press("digitize", wait=False)
    workbench = weakref.ref(user.bench)
    user.plugin.unload()
    assert busy_threads() == threads
    user.wait(lambda: not QgsApplication.taskManager().count())
    user.wait()
    gc.collect()
    assert workbench() is None
    assert len(user.canvas.scene().items()) == items
    assert user.canvas.mapTool() is user.host.pan
    assert not (user.host.window.findChildren(QDockWidget) or user.host.toolbar.actions() or children())
    assert QgsApplication.processingRegistry().providerById("pcenter") is None


def test_a_reloaded_plugin_takes_up_its_result(user, strip):
    user.cover(strip, p=2)
    user.press("solve")
    headline = user.text("headline")
    user.plugin.unload()
    user.load()
    assert user.text("headline") == headline
    user.press("solve")
    assert len(user.groups) == 1


@pytest.mark.slow
def test_fifty_solves_leave_nothing_behind(user, strip, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    user.cover(strip, p=2, gap_percent=5.0)

    def after(solves):
        for _ in range(solves):
            user.press("solve")
        user.wait(lambda: not QgsApplication.taskManager().count())
        gc.collect()
        counts = (
            len(QApplication.allWidgets()),
            len(user.canvas.scene().items()),
            len(user.project.mapLayers()),
        )
        return counts, busy_threads(), children(), list(tmp_path.iterdir())

    before = after(5)
    objects = len(gc.get_objects())
    assert after(50) == before
    assert len(gc.get_objects()) - objects < 50
