"""Each way to install the plugin, into a fresh profile of the real QGIS, ends with the main job."""

import re

import pytest

from tests.desktop.driver import Desktop
from tests.project.sources import git


def solve_the_example(qgis):
    qgis.wait_until_idle()  # the toolbar is still making room for the new button
    for button in ("pcenter_open", "pcenter_example", "pcenter_solve"):
        qgis.click(button)
        qgis.wait_until_idle()
        assert qgis.value("faults") == []
    assert re.search(r"65\.9\d km, proven within", qgis.text("pcenter_headline"))
    assert qgis.value("QgsApplication.processingRegistry().algorithmById('pcenter:cover') is not None")


def test_install_from_zip(plugin_zip, tmp_path):
    with Desktop(tmp_path, plugin=None) as qgis:
        assert "pcenter" not in qgis.value("utils.available_plugins")
        # What the plugin manager's Install Plugin button calls.
        qgis.run("import pyplugin_installer")
        qgis.run(f"pyplugin_installer.instance().installFromZipFile({str(plugin_zip)!r})")
        solve_the_example(qgis)
        files = qgis.value("[sys.modules[name].__file__ for name in sys.modules if 'pcenter' in name]")
        assert {file.startswith(str(qgis.profile)) for file in files} == {True}


@pytest.mark.slow
def test_git_clone_into_the_plugins_folder(repository, tmp_path):
    folder = "p-center-main"  # the folder need not be called pcenter
    desktop = Desktop(tmp_path, plugin=None)
    git("clone", "--quiet", repository, desktop.profile / "python" / "plugins" / folder)
    with desktop as qgis:
        assert qgis.value(f"utils.loadPlugin({folder!r}) and utils.startPlugin({folder!r})")
        solve_the_example(qgis)
