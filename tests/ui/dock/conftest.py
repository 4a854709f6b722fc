"""The plugin in a window with a real canvas and message bar, without the rest of the QGIS desktop."""

import time

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.gui import (
    QgsLayerTreeMapCanvasBridge,
    QgsMapCanvas,
    QgsMapCanvasSnappingUtils,
    QgsMapToolPan,
    QgsMessageBar,
)
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtWidgets import QMainWindow, QPushButton, QWidget

import pcenter

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
UTM = "EPSG:32636"


class Host:
    """The part of QgisInterface that the plugin uses. All tests share one."""

    def __init__(self):
        self.window, self.canvas, self.bar = QMainWindow(), QgsMapCanvas(), QgsMessageBar()
        self.window.setCentralWidget(self.canvas)
        self.window.resize(1100, 640)
        self.toolbar, self.menu = self.window.addToolBar("Plugins"), self.window.menuBar().addMenu("Vector")
        self.bridge = QgsLayerTreeMapCanvasBridge(QgsProject.instance().layerTreeRoot(), self.canvas)
        self.bridge.setAutoSetupOnFirstLayer(False)
        self.pan = QgsMapToolPan(self.canvas)
        self.canvas.setMapTool(self.pan)
        # Python owns this in spite of its parent, and the canvas has only a pointer: once Python had freed
        # it, any later click could crash. Tests set the project's snapping, and this follows, as in QGIS.
        self.snapping = QgsMapCanvasSnappingUtils(self.canvas, self.canvas)
        self.canvas.setSnappingUtils(self.snapping)
        QgsProject.instance().snappingConfigChanged.connect(self.snapping.setConfig)
        self.canvas.setRenderFlag(False)
        self.window.show()
        self.mainWindow = lambda: self.window
        self.mapCanvas = lambda: self.canvas
        self.messageBar = lambda: self.bar
        self.layerTreeCanvasBridge = lambda: self.bridge
        self.activeLayer = lambda: None
        self.addToolBarIcon, self.removeToolBarIcon = self.toolbar.addAction, self.toolbar.removeAction
        self.addPluginToVectorMenu = lambda _, action: self.menu.addAction(action)
        self.removePluginVectorMenu = lambda _, action: self.menu.removeAction(action)
        self.addTabifiedDockWidget = self.window.addDockWidget
        self.removeDockWidget = self.window.removeDockWidget


class User:
    """Works the dock by its widgets' names, and waits for whatever that starts."""

    def __init__(self, host, project):
        self.host, self.project, self.canvas = host, project, host.canvas
        self.load()

    def load(self):
        self.plugin = pcenter.classFactory(self.host)
        self.plugin.initGui()
        self.plugin.action.trigger()

    @property
    def bench(self):
        return self.plugin.workbench

    @property
    def answer(self):
        return self.bench.results.answer

    @property
    def message(self):
        item = self.host.bar.currentItem()
        return item.text() if item else ""

    @property
    def groups(self):
        return self.project.layerTreeRoot().findGroups()

    def widget(self, name):
        return self.host.window.findChild(QWidget, f"pcenter_{name}")

    def text(self, name):
        return self.widget(name).text()

    def layer(self, key):
        return self.bench.results.group.layers()[key]

    def drawn(self, band):
        return self.bench.overlay.bands[band].asGeometry()

    def count_drawn(self, band):
        return len(self.drawn(band).asGeometryCollection())

    def add(self, layer):
        return self.project.addMapLayer(layer).id()

    def cover(self, layer, **settings):
        self.set(demand=[self.add(layer)], **settings)
        self.look_at(layer)
        return layer

    def look_at(self, layer, crs=None):
        self.canvas.setDestinationCrs(QgsCoordinateReferenceSystem(crs) if crs else layer.crs())
        extent = self.canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        self.canvas.setExtent(extent.scaled(2))

    def set(self, **settings):
        self.bench.dock.form.update(**settings)
        self.wait()

    def press(self, name, wait=True):
        button = self.widget(name)
        assert button.isEnabled(), button.toolTip()
        button.click()
        if wait:
            self.wait()

    def accept(self, label):
        buttons = self.host.bar.currentItem().findChildren(QPushButton)
        next(button for button in buttons if button.text() == label).click()
        self.wait()

    def start_long_run(self):
        self.press("solve", wait=False)
        self.wait(lambda: self.bench.solving.to_dict())

    def click(self, x, y, crs=UTM, button=LEFT):
        for kind in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonRelease):
            self._mouse(kind, x, y, crs, button)
        self.wait()

    def right_click(self, x, y):
        self.click(x, y, button=RIGHT)

    def drag(self, start, end):
        self._mouse(QEvent.Type.MouseButtonPress, *start, UTM, LEFT)
        self._mouse(QEvent.Type.MouseMove, *end, UTM, LEFT)
        self._mouse(QEvent.Type.MouseButtonRelease, *end, UTM, LEFT)
        self.wait()

    def reopen(self, path):
        assert self.project.write(str(path))
        self.project.clear()
        assert self.project.read(str(path))
        self.wait()

    def wait(self, condition=None):
        deadline = time.monotonic() + 120
        condition = condition or (lambda: self.bench is None or self.bench.is_idle)
        while True:
            QCoreApplication.processEvents()
            QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            if condition():
                return
            assert time.monotonic() < deadline, self.message
            time.sleep(0.005)

    def _mouse(self, kind, x, y, crs, button):
        target = self.canvas.mapSettings().destinationCrs()
        to_map = QgsCoordinateTransform(QgsCoordinateReferenceSystem(crs), target, self.project)
        pixel = self.canvas.getCoordinateTransform().transform(to_map.transform(QgsPointXY(x, y)))
        at = QPointF(QPoint(round(pixel.x()), round(pixel.y())))
        event = QMouseEvent(kind, at, button, button, Qt.KeyboardModifier.NoModifier)
        QCoreApplication.sendEvent(self.canvas.viewport(), event)


@pytest.fixture(scope="session")
def host(qgis_app):
    return Host()


@pytest.fixture
def user(host, project, processing, monkeypatch):
    from pcenter.ui.dock import messages
    from pcenter.ui.dock.state import choices

    faults = []
    monkeypatch.setattr(messages.QgsMessageLog, "logMessage", lambda text, *_: faults.append(text))
    monkeypatch.setattr(choices, "SETTLE_MILLISECONDS", 0)
    monkeypatch.setattr(choices, "QUICK_READ_SECONDS", 60)
    acting = User(host, project)
    acting.faults = faults
    yield acting
    acting.plugin.unload()
    acting.wait()
    assert not faults, "\n".join(faults)
    assert host.canvas.snappingUtils() is host.snapping


@pytest.fixture
def strip(make_layer):
    """8 km by 2 km on UTM's central meridian. Two circles of sqrt(5) km cover it."""
    corners = "496000 0, 504000 0, 504000 2000, 496000 2000, 496000 0"
    return make_layer(f"POLYGON(({corners}))", UTM, "strip")


@pytest.fixture
def region(strip, tmp_path):
    """The strip in a file, which outlives a saved project."""
    file = str(tmp_path / "strip.geojson")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GeoJSON"
    QgsVectorFileWriter.writeAsVectorFormatV3(strip, file, strip.transformContext(), options)
    return QgsVectorLayer(file, "strip")


@pytest.fixture
def long_run(user, country):
    """A study that takes far longer to prove than any test waits."""
    return user.cover(country("Poland"), p=25, gap_percent=0.01, time_limit=600)
