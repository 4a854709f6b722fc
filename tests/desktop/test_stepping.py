"""The paper's method in the real desktop, across two QGIS processes."""

import pytest

from tests.desktop.driver import Desktop

FOUR_POINTS = [(35.4, 33.0), (34.9, 32.1), (34.6, 31.0), (34.9, 29.9)]
STEPS = "plugin().workbench.stepping.snapshot.steps"


def test_step_undo_save_reopen_and_finish(tmp_path):
    saved = str(tmp_path / "steps.qgz")
    with Desktop(tmp_path) as qgis:
        qgis.click("pcenter_open")
        qgis.click("pcenter_example")
        qgis.fill("pcenter_p", 2)
        qgis.click("pcenter_stepping")
        qgis.wait_until_idle()
        for point in FOUR_POINTS:
            qgis.click_map(*point)
        qgis.click("pcenter_step")
        qgis.wait_until_idle()
        qgis.click_map(*qgis.value(f"list({STEPS}[-1].suggestion)"))
        qgis.wait_until_idle()
        second = qgis.text("pcenter_details")
        qgis.click("pcenter_step")
        qgis.wait_until_idle()
        assert qgis.value(f"[len(step.points) for step in {STEPS}]") == [4, 5, 6]
        qgis.click("pcenter_undo_step")
        qgis.wait_until_idle()
        assert qgis.text("pcenter_details") == second
        qgis.click("mActionSaveProject")
        qgis.save_as(saved)
        qgis.wait_for("not project().isDirty()")

    with Desktop(tmp_path) as qgis:
        qgis.run(f"iface.addProject({saved!r})")
        qgis.wait_until_idle()
        assert qgis.text("pcenter_details") == second
        qgis.click("Finish automatically")
        qgis.wait_until_idle()
        stepped = qgis.text("pcenter_headline")
        assert qgis.value("layer('Centers').featureCount()") == 2
        qgis.click("pcenter_stepping")
        qgis.click("Solve")
        qgis.wait_until_idle()
        for headline in (stepped, qgis.text("pcenter_headline")):
            assert float(headline.split()[0]) == pytest.approx(118.5, abs=0.11)
            assert "proven" in headline
