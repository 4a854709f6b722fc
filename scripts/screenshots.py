"""Regenerates docs/images by working through the manual's studies in the real QGIS desktop.

Run it with `make screenshots`. It prints what the dock said at each picture, for the manual's figures.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(CHECKOUT))

from scripts.town import write_town  # noqa: E402
from tests.desktop.driver import SCREEN, Desktop  # noqa: E402

WINDOW = (0, 0, *SCREEN)
MAP_AND_DOCK = (300, 98, SCREEN[0] - 300, 642)
BASES = "name,longitude,latitude\nZagreb,15.98,45.81\nSplit,16.44,43.51\n"


class Camera:
    def __init__(self, qgis: Desktop, folder: Path) -> None:
        self._qgis, self._folder = qgis, folder

    def __call__(self, name: str, area: tuple[int, int, int, int] = MAP_AND_DOCK) -> None:
        path = self._folder / f"{name}.png"
        self._qgis.wait_until_idle()
        self._qgis.run("iface.messageBar().clearWidgets()")
        self._qgis.rest_mouse()
        self._qgis.screenshot(path, area)
        print(f"{name}: {self._qgis.text('pcenter_headline')}. {self._qgis.text('pcenter_details')}")


def start(qgis: Desktop) -> None:
    qgis.run("project().clear(); widget('Browser').hide()")
    qgis.click("pcenter_open")
    qgis.click("pcenter_example")


def solve(qgis: Desktop) -> None:
    qgis.click("pcenter_solve")
    qgis.wait_until_idle()


def first_study(qgis: Desktop, shoot: Camera) -> None:
    start(qgis)
    solve(qgis)
    shoot("overview", WINDOW)
    qgis.click("pcenter_what_if")
    qgis.wait_until_idle()
    x, y = qgis.value("sorted(plugin().workbench.what_if.centers.tolist(), key=lambda xy: xy[1])[1]")
    qgis.drag_map((x, y), (x + 0.35, y + 0.2))
    shoot("what-if")
    qgis.click("pcenter_what_if")
    qgis.click("pcenter_demand_options")
    qgis.click("pcenter_digitize")
    qgis.click_map(33.9, 32.6)
    qgis.click("pcenter_demand_options")
    solve(qgis)
    shoot("extra-point")


def stepping(qgis: Desktop, shoot: Camera) -> None:
    start(qgis)
    qgis.fill("pcenter_p", 2)
    qgis.click("pcenter_stepping")
    qgis.wait_until_idle()
    for point in [(35.4, 33.0), (34.9, 32.1), (34.6, 31.0), (34.9, 29.9)]:
        qgis.click_map(*point)
    qgis.click("pcenter_step")
    shoot("stepping-first")
    for _ in range(4):
        qgis.click("pcenter_step")
        qgis.wait_until_idle()
    shoot("stepping-later")


def helicopter_bases(qgis: Desktop, shoot: Camera) -> None:
    start(qgis)
    bases = qgis.folder / "bases.csv"
    bases.write_text(BASES)
    source = f"{bases.as_uri()}?xField=longitude&yField=latitude&crs=EPSG:4326"
    qgis.run(f"""
bases = iface.addVectorLayer({source!r}, "Bases", "delimitedtext")
bases.renderer().setSymbol(QgsMarkerSymbol.createSimple({{"color": "black"}}))
countries = layer("Countries (Natural Earth)")
countries.selectByExpression("NAME = 'Croatia'")
iface.mapCanvas().zoomToSelected(countries)
iface.mapCanvas().zoomByFactor(1.4)
""")
    qgis.choose("pcenter_question", "How good are today's sites?")
    qgis.choose("pcenter_sites", "Bases")
    qgis.click("pcenter_site_options")
    qgis.fill("pcenter_reach", 80)
    solve(qgis)
    shoot("bases-today")
    qgis.choose("pcenter_question", "Where should the centers go?")
    qgis.fill("pcenter_p", 3)
    qgis.click("pcenter_site_options")
    qgis.choose("pcenter_existing", "Bases")
    qgis.click("pcenter_inside_region")
    qgis.click("pcenter_site_options")
    solve(qgis)
    shoot("bases-three-more")
    qgis.choose("pcenter_question", "What does one more center buy?")
    qgis.fill("pcenter_p_max", 6)
    solve(qgis)
    shoot("bases-tradeoff")
    qgis.choose("pcenter_question", "How many centers do I need?")
    solve(qgis)
    shoot("bases-fewest")


def fire_stations(qgis: Desktop, shoot: Camera) -> None:
    write_town(qgis.folder)
    qgis.run(f"""
project().clear(); widget('Browser').hide()
streets = iface.addVectorLayer({str(qgis.folder / "streets.geojson")!r}, "", "ogr")
streets.renderer().setSymbol(QgsLineSymbol.createSimple({{"color": "grey"}}))
iface.addVectorLayer({str(qgis.folder / "station.geojson")!r}, "", "ogr")
""")
    qgis.click("pcenter_open")
    qgis.choose("pcenter_demand_1", "streets")
    qgis.click("pcenter_travel_options")
    qgis.choose("pcenter_travel", "along roads")
    qgis.choose("pcenter_roads", "streets")
    qgis.click("pcenter_travel_options")
    qgis.choose("pcenter_question", "How good are today's sites?")
    qgis.choose("pcenter_sites", "station")
    qgis.fill("pcenter_reach", 5)
    solve(qgis)
    print(f"today: {qgis.text('pcenter_headline')}")
    qgis.choose("pcenter_question", "How many centers do I need?")
    qgis.choose("pcenter_existing", "station")
    qgis.click("pcenter_site_options")
    solve(qgis)
    shoot("roads", WINDOW)
    qgis.click("pcenter_standard_options")
    qgis.fill("pcenter_share_percent", 90)
    qgis.choose("pcenter_counted_population", "residents")
    solve(qgis)
    qgis.run("reveal('pcenter_example')")
    shoot("roads-share")


STUDIES = (first_study, stepping, helicopter_bases, fire_stations)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Desktop(folder) as qgis:
        for study in STUDIES:
            study(qgis, Camera(qgis, CHECKOUT / "docs" / "images"))


if __name__ == "__main__":
    main()
