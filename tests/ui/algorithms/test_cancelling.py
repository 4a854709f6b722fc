"""Cancel outside the search: it arrives just as some real work begins."""

import pytest
from qgis.core import QgsProcessingException, QgsProcessingFeedback

from pcenter import pcenter_core
from pcenter.pcenter_core import internal
from pcenter.ui.inputs import reader


@pytest.fixture
def evaluate_until(run, country, make_layer, monkeypatch):
    def evaluate(module, name, **parameters):
        work, feedback = getattr(module, name), QgsProcessingFeedback()
        monkeypatch.setattr(module, name, lambda *a, **options: feedback.cancel() or work(*a, **options))
        return run(
            "evaluate", feedback, INPUT=country("Israel"), SITES=make_layer("POINT(35 32)"), **parameters
        )

    return evaluate


@pytest.mark.parametrize(("module", "name"), [(reader, "copy_layer"), (pcenter_core, "evaluate")])
def test_cancel_interrupts_work_that_has_no_answer_yet(evaluate_until, module, name):
    with pytest.raises(QgsProcessingException, match="Stopped before there was an answer"):
        evaluate_until(module, name)


def test_cancel_while_drawing_leaves_out_the_zones(evaluate_until, tmp_path):
    report = tmp_path / "report.html"
    outputs = evaluate_until(internal, "zones", REPORT=str(report))
    assert outputs["RADIUS"] > 200_000
    assert "so they are left out" in outputs["LOG"]
    assert "How far each site must reach" not in report.read_text(encoding="utf-8")
