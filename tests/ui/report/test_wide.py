"""Maps of studies that span an ocean or the globe."""

import pytest
from qgis.core import QgsCoordinateTransform, QgsFillSymbol, QgsPointXY, QgsSingleSymbolRenderer
from shapely.geometry import box

from pcenter.ui.geometry import wgs84
from pcenter.ui.report.flat_map import flat_map
from pcenter.ui.report.heading import Heading
from pcenter.ui.report.layout import add_layout
from pcenter.ui.report.map_image import map_image

PACIFIC = [box(130, -50, 180, 50).wkt, box(-180, -50, -90, 50).wkt]


@pytest.fixture
def land(make_layer):
    """Red, and opposite the Pacific."""
    layer = make_layer("POLYGON((-20 -35, 60 -35, 60 70, -20 70, -20 -35))", name="land")
    layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple({"color": "#ff0000"})))
    return layer


def is_red(flat, backdrop, lon, lat, project):
    at = QgsCoordinateTransform(wgs84(), flat.crs, project).transform(QgsPointXY(lon, lat))
    step = flat.extent.width() / 400
    image = map_image(flat, [backdrop], (400, round(flat.extent.height() / step)))
    color = image.pixelColor(
        int((at.x() - flat.extent.xMinimum()) / step), int((flat.extent.yMaximum() - at.y()) / step)
    )
    return color.green() < 100 < color.red()


def test_an_ocean_is_whole_in_the_middle_and_the_far_side_leaves_no_streak(
    project, land, make_layer, read, ask
):
    flat = flat_map(ask(read(make_layer(PACIFIC)), p=2, gap=1.0)[1])
    assert "eqearth" in flat.crs.toProj() and not flat.has_scale
    assert [len(f.geometry().asGeometryCollection()) for f in flat.layers["zones"].getFeatures()] == [1, 1]
    assert not is_red(flat, land, -170, 20, project)


def test_the_antipode_does_not_flood_the_map_of_a_sea(project, land, make_layer, read, ask):
    flat = flat_map(ask(read(make_layer(["POINT(160 -10)", "POINT(-130 -30)"])), p=1)[1])
    assert "aeqd" in flat.crs.toProj()
    assert not is_red(flat, land, -165, -10, project)


def test_a_layout_keeps_its_cut_backdrop(project, land, make_layer, read, ask, tmp_path):
    add_layout(project, *ask(read(make_layer(PACIFIC)), p=2, gap=1.0), Heading(), [land])
    assert project.write(str(tmp_path / "a.qgz")) and project.read(str(tmp_path / "a.qgz"))
    (layout,) = project.layoutManager().printLayouts()
    (feature,) = layout.itemById("map").layers()[-1].getFeatures()
    assert len(feature.geometry().asGeometryCollection()) == 2


def test_what_small_circles_leave_of_the_globe_needs_a_map_of_the_world(make_layer, read, ask):
    inputs = read(make_layer(box(-180, -90, 180, 90).wkt), existing=make_layer("POINT(170 0)"))
    assert "eqearth" in flat_map(ask(inputs, kind="evaluate", reach=5e5)[1]).crs.toProj()
    inputs = read(make_layer(box(-180, -90, 180, 90).wkt))
    assert (
        "eqearth" in flat_map(ask(inputs, kind="mostcovered", p=1, reach=5e5, time_limit=1.0)[1]).crs.toProj()
    )
