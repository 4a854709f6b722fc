"""Runs the example in a throwaway QGIS profile: `python3 -m scripts.demo [FOLDER]`.

With a display it opens QGIS. Without one it writes a GeoPackage and a map into the folder.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent

# The last two sections keep QGIS off the network.
SETTINGS = r"""[PythonPlugins]
pcenter=true
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true
[fonts]
downloadMissingFonts=false
"""
AT_STARTUP = """
from qgis import utils
from qgis.PyQt.QtCore import QTimer

QTimer.singleShot(0, lambda: utils.plugins["pcenter"].show_example(solve=True))
"""


def main(output: Path) -> int:
    with tempfile.TemporaryDirectory(prefix="pcenter-demo-") as folder:
        home = Path(folder)
        profile = home / "profiles" / "default"
        plugins = profile / "python" / "plugins"
        plugins.mkdir(parents=True)
        (plugins / "pcenter").symlink_to(CHECKOUT)
        if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
            return open_desktop(home, profile)
        os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=folder, XDG_RUNTIME_DIR=folder)
        sys.path.insert(0, str(plugins))
        write_files(output)
        return 0


def open_desktop(home: Path, profile: Path) -> int:
    (profile / "QGIS").mkdir()
    (profile / "QGIS" / "QGIS3.ini").write_text(SETTINGS)
    startup = home / "startup.py"
    startup.write_text(AT_STARTUP)
    return subprocess.call(
        ["qgis", "--nologo", "--noversioncheck", "--profiles-path", home, "--code", startup]
    )


def write_files(output: Path) -> None:
    from qgis.core import QgsApplication, QgsCoordinateTransformContext, QgsFeatureRequest
    from qgis.PyQt import sip

    from pcenter.ui.dock.controllers import example
    from pcenter.ui.inputs import reader
    from pcenter.ui.options import question
    from pcenter.ui.outputs import rows, summary
    from pcenter.ui.outputs.files import export
    from pcenter.ui.report import flat_map, map_image
    from pcenter.ui.solving import solver

    app = QgsApplication([], True)
    # Destroying it under live layers would crash Python's exit.
    sip.transferto(app, None)
    app.initQgis()

    countries = example.example_layer()
    israel = countries.materialize(QgsFeatureRequest(countries.selectedFeatureIds()))
    inputs = reader.open_inputs(reader.InputLayers([israel]), QgsCoordinateTransformContext())()
    answer = solver.answer_question(inputs, question.Question(p=example.EXAMPLE_P))
    drawing = rows.draw_answer(inputs, answer)
    countries.removeSelection()

    output.mkdir(parents=True, exist_ok=True)
    package, image = output / "israel.gpkg", output / "israel.png"
    export.export_package(package, answer, drawing)
    if not map_image.map_image(flat_map.flat_map(drawing), [countries], (900, 1300)).save(str(image)):
        raise OSError(f"Could not write {image}")
    print(
        f"Israel, {example.EXAMPLE_P} centers: {summary.headline(answer)}", *summary.details(answer), sep="\n"
    )
    print(f"Wrote {package} and {image}")


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else CHECKOUT / "build" / "demo"))
