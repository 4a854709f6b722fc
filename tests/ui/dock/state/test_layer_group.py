"""What the user does to result layers, and next to them, survives a Solve."""

import pytest
from qgis.core import (
    QgsFillSymbol,
    QgsLayoutItemMap,
    QgsPrintLayout,
    QgsSingleSymbolRenderer,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

UTM = "EPSG:32636"
PINK = "#ff00aa"


@pytest.fixture
def solved(user, strip, tmp_path):
    """The region is a file, so that it comes back with the project."""
    path, options = str(tmp_path / "strip.gpkg"), QgsVectorFileWriter.SaveVectorOptions()
    QgsVectorFileWriter.writeAsVectorFormatV3(strip, path, strip.transformContext(), options)
    user.cover(QgsVectorLayer(path, "strip"), p=1, gap_percent=20.0)
    user.press("solve")


def solve(user, **settings):
    user.set(**settings)
    user.press("solve")


def node(user, key):
    return user.project.layerTreeRoot().findLayer(user.layer(key).id())


def paint(layer):
    layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple({"color": PINK})))


def color(layer):
    return layer.renderer().symbol().color().name()


def kinds(user):
    return [category.value() for category in user.layer("circles").renderer().categories()]


@pytest.mark.parametrize("reopened", [False, True])
@pytest.mark.parametrize("keep", [False, True])
def test_style_name_and_ticks_survive(user, solved, tmp_path, keep, reopened):
    paint(user.layer("zones"))
    user.layer("zones").setName("Districts")
    user.layer("centers").setLabelsEnabled(False)
    node(user, "circles").setItemVisibilityChecked(False)
    node(user, "witness").setItemVisibilityChecked(True)
    if reopened:
        user.reopen(tmp_path / "study.qgs")
    first = user.layer("zones")
    if keep:
        user.press("keep")
    solve(user, p=2)
    zones = user.layer("zones")
    assert (zones.name(), color(zones), zones.featureCount()) == ("Districts", PINK, 2)
    assert (zones is first, first.featureCount()) == ((False, 1) if keep else (True, 2))
    assert not user.layer("centers").labelsEnabled()
    assert [node(user, key).isVisible() for key in ("circles", "witness", "zones")] == [False, True, True]
    assert user.groups[0].name().startswith("P-Center: 2 centers")


def test_place_group_name_and_print_layout_survive(user, solved):
    layout = QgsPrintLayout(user.project)
    frame = QgsLayoutItemMap(layout)
    layout.addLayoutItem(frame)
    frame.setLayers([user.layer("centers")])
    user.groups[0].setName("Plan A")
    user.groups[0].setItemVisibilityChecked(False)
    root, zones = user.project.layerTreeRoot(), node(user, "zones")
    root.addChildNode(zones.clone())
    zones.parent().removeChildNode(zones)
    order = root.findLayerIds()
    solve(user, p=2)
    assert [layer.featureCount() for layer in frame.layers()] == [2]
    assert root.findLayerIds() == order
    assert [(group.name(), group.isVisible()) for group in user.groups] == [("Plan A", False)]


@pytest.mark.parametrize("origin", ["live", "reopened", "unmarked"])
def test_our_own_style_follows_the_result(user, solved, make_layer, tmp_path, origin):
    if origin == "unmarked":
        for name in ("symbols", "labels"):
            user.layer("centers").removeCustomProperty(f"pcenter/{name}")
    if origin != "live":
        user.reopen(tmp_path / "study.qgs")
    size = user.layer("centers").renderer().symbol().size()
    solve(user, p=61, time_limit=1, existing=user.add(make_layer("POINT(496000 0)", UTM)))
    assert user.layer("centers").renderer().symbol().size() < size
    assert not user.layer("centers").labelsEnabled()
    assert kinds(user) == ["new", "existing"]
    assert [child.name() for child in user.groups[0].children()][:2] == ["Centers", "Existing sites"]


def test_restyled_circles_gain_a_new_category(user, solved, make_layer):
    symbol = QgsFillSymbol.createSimple({"color": PINK})
    user.layer("circles").renderer().updateCategorySymbol(0, symbol)
    solve(user, existing=user.add(make_layer("POINT(496000 0)", UTM)))
    categories = user.layer("circles").renderer().categories()
    assert (kinds(user), categories[0].symbol().color()) == (["new", "existing"], QColor(PINK))


def test_fields_geometry_and_crs_change_in_place(user, solved, make_layer, tmp_path):
    region, zones = user.bench.dock.form["demand"], user.layer("zones").id()
    paint(user.layer("zones"))
    user.layer("centers").renderer().symbol().setColor(QColor(PINK))
    solve(user, demand=[user.add(make_layer("LINESTRING(33 0, 33.1 0)", w=[2]))], weight_field="w")
    for _ in range(2):
        (zone,) = user.layer("zones").getFeatures()
        assert (user.layer("zones").id(), user.layer("zones").crs().authid()) == (zones, "EPSG:4326")
        assert zone.geometry().length() == pytest.approx(0.1)
        assert (zone["length"], zone["weighted"]) == pytest.approx((11132, 11132), rel=0.2)
        assert user.layer("zones").renderer().symbol().symbolLayer(0).layerType() == "SimpleLine"
        user.reopen(tmp_path / "study.qgs")
    solve(user, demand=region, weight_field="")
    assert [color(user.layer(key)) for key in ("zones", "centers")] == [PINK, PINK]
    assert "weighted" not in user.layer("zones").fields().names()


def test_a_layer_without_rows_waits_empty(user, solved, make_layer, tmp_path):
    user.layer("centers").setName("Depots")
    solve(user, question="evaluate", sites=user.add(make_layer("POINT(496000 0)", UTM)))
    assert node(user, "farthest").isVisible()
    user.reopen(tmp_path / "study.qgs")
    (depots,) = user.project.mapLayersByName("Depots")
    assert depots.featureCount() == 0
    solve(user, question="cover")
    assert (depots.featureCount(), len(user.groups), node(user, "farthest").isVisible()) == (1, 1, False)


def test_removed_layers_come_back(user, solved):
    user.project.removeMapLayer(user.layer("centers"))
    solve(user)
    assert user.groups[0].children()[0].name() == "Centers"
    user.project.layerTreeRoot().removeChildNode(user.groups[0])
    user.project.removeMapLayers([layer.id() for layer in user.bench.results.group.layers().values()])
    solve(user)
    assert (len(user.groups), user.layer("centers").featureCount()) == (1, 1)


@pytest.mark.parametrize("in_a_group", [False, True])
def test_a_layer_that_arrives_in_the_group_moves_above_it(user, solved, make_layer, in_a_group):
    ours, roads = user.groups[0], user.project.addMapLayer(make_layer("POINT(0 0)", name="roads"), False)
    (ours.addGroup("file") if in_a_group else ours).addLayer(roads)
    user.wait()
    user.press("keep")
    solve(user)
    arrived = user.project.layerTreeRoot().findLayer(roads.id())
    assert arrived.isVisible()
    assert ours.findLayer(roads.id()) is None
    assert arrived.parent().name() == "file" * in_a_group


def test_a_layer_that_is_dragged_in_stays(user, solved, tmp_path):
    (strip,) = (child for child in user.project.layerTreeRoot().children() if child.name() == "strip")
    user.groups[0].addChildNode(strip.clone())
    strip.parent().removeChildNode(strip)
    user.reopen(tmp_path / "study.qgs")
    solve(user)
    assert user.groups[0].children()[-1].name() == "strip"


@pytest.mark.parametrize("keep", [False, True])
def test_a_result_without_a_crs_is_not_given_one(user, solved, make_layer, keep):
    for weight_field in ("", "w"):
        user.widget("keep").setChecked(keep)
        plan = user.add(make_layer("POLYGON((0 0, 8 0, 8 2, 0 2, 0 0))", crs=None, w=[2]))
        solve(user, demand=[plan], weight_field=weight_field)
        assert not user.layer("centers").crs().isValid()
        assert next(user.layer("centers").getFeatures())["x"] == pytest.approx(4, abs=1)
