"""Stop outside the search. Each test holds the job at the start of some real work until Stop is pressed."""

import threading

import pytest

from pcenter import pcenter_core
from pcenter.pcenter_core import internal
from pcenter.ui.inputs import reader


@pytest.fixture
def stop_at(user, monkeypatch):
    def stop(module, name):
        work, reached, pressed = getattr(module, name), threading.Event(), threading.Event()

        def held(*arguments, **options):
            reached.set()
            assert pressed.wait(60)
            return work(*arguments, **options)

        with monkeypatch.context() as patch:
            patch.setattr(module, name, held)
            user.press("solve", wait=False)
            user.wait(lambda: reached.is_set() and user.widget("stop").isEnabled())
            user.press("stop", wait=False)
            pressed.set()
            user.wait()

    return stop


@pytest.mark.parametrize(("module", "name"), [(reader, "copy_layer"), (pcenter_core, "evaluate")])
def test_stop_before_there_is_an_answer_changes_nothing(user, strip, make_layer, stop_at, module, name):
    user.cover(strip, question="evaluate", sites=user.add(make_layer("POINT(496000 0)", "EPSG:32636")))
    user.press("solve")
    before = user.answer
    stop_at(module, name)
    assert user.answer is before
    assert "Nothing was changed" in user.message
    assert user.groups[0].isVisible()
    assert not user.bench.results.out_of_date


def test_stop_while_drawing_gives_up_only_the_zones(user, strip, stop_at):
    user.cover(strip, p=2)
    stop_at(internal, "zones")
    assert user.answer.result.status == "proven"
    assert [user.layer(key).featureCount() for key in ("centers", "circles")] == [2, 2]
    assert not user.project.mapLayersByName("Service zones")
    user.accept("Draw them")
    assert user.layer("zones").featureCount() == 2


def test_stop_while_searching_still_draws_the_zones(user, long_run):
    user.start_long_run()
    user.press("stop")
    assert user.layer("zones").featureCount() == 25


def test_a_layer_removed_while_it_is_read_is_still_answered(user, strip, monkeypatch):
    copy, removed = reader.copy_layer, threading.Event()
    monkeypatch.setattr(reader, "copy_layer", lambda layer: removed.wait(60) and copy(layer))
    user.cover(strip, p=2)
    user.press("solve", wait=False)
    user.project.removeMapLayer(strip)
    removed.set()
    user.wait()
    assert user.layer("centers").featureCount() == 2
    assert user.bench.results.out_of_date
