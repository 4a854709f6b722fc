import os
import re
import subprocess
import sys

from osgeo import ogr
from qgis.PyQt.QtGui import QImage

from tests.project.sources import ROOT


def test_without_a_display_the_demo_writes_a_geopackage_and_a_map(tmp_path):
    environment = {name: value for name, value in os.environ.items() if not name.endswith("DISPLAY")}
    command = [sys.executable, "-m", "scripts.demo", tmp_path]

    printed = subprocess.check_output(command, cwd=ROOT, env=environment, text=True)

    assert re.search(r"65[.,]9\d km, proven within", printed)
    package = ogr.Open(str(tmp_path / "israel.gpkg"))
    assert [package.GetLayerByName(name).GetFeatureCount() for name in ("centers", "circles")] == [4, 4]
    image = QImage(str(tmp_path / "israel.png"))
    colors = {image.pixel(x, y) for x in range(0, image.width(), 9) for y in range(0, image.height(), 9)}
    assert len(colors) > 20
