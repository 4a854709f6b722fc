"""Runs inside the QGIS desktop and answers driver.py over two pipes, one JSON text a line."""

import json
import os
import sys
import traceback

import qgis.core
from qgis import utils
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsProject
from qgis.PyQt.QtCore import QPoint, QSocketNotifier, QTimer
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QAction,
    QApplication,
    QCheckBox,
    QGroupBox,
    QScrollArea,
    QToolButton,
)

iface = utils.iface
project = QgsProject.instance
faults = []


def plugin():
    return utils.plugins["pcenter"]


def layer(name):
    """The topmost layer of that name."""
    return next(node.layer() for node in project().layerTreeRoot().findLayers() if node.name() == name)


def widget(name):
    """The widget with that object name or button text, or the toolbar button of such an action."""
    found = [
        candidate
        for candidate in QApplication.allWidgets()
        if candidate.objectName() == name
        or (isinstance(candidate, QAbstractButton) and candidate.text().replace("&", "") == name)
    ]
    if action := iface.mainWindow().findChild(QAction, name):
        found += [button for button in action.associatedWidgets() if isinstance(button, QToolButton)]
    if not found:
        raise LookupError(f"No widget is called {name}")
    return max(found, key=lambda candidate: candidate.isVisible())


def on_screen(target, point):
    at = target.mapToGlobal(point)
    return at.x(), at.y()


def reveal(name):
    """Scrolls to the widget, and says whether it can be clicked."""
    try:
        target = widget(name)
    except LookupError:
        return False
    parent = target.parentWidget()
    while parent is not None:
        if isinstance(parent, QScrollArea):
            parent.ensureWidgetVisible(target)
        parent = parent.parentWidget()
    return target.isVisible() and target.isEnabled()


def widget_position(name):
    target = widget(name)
    if isinstance(target, QGroupBox):
        return on_screen(target, QPoint(60, 8))
    middle = target.rect().center()
    return on_screen(target, QPoint(8, middle.y()) if isinstance(target, QCheckBox) else middle)


def item_position(name, text):
    """Where an entry of an open combo box is."""
    box = widget(name)
    index = box.model().index(box.findText(text), 0)
    if not index.isValid():
        raise LookupError(f"{name} has no entry {text}")
    box.view().scrollTo(index)
    return on_screen(box.view().viewport(), QPoint(30, box.view().visualRect(index).center().y()))


def menu_position(text):
    menu = QApplication.activePopupWidget()
    action = next(action for action in menu.actions() if action.text() == text)
    return on_screen(menu, menu.actionGeometry(action).center())


def map_position(x, y, crs):
    canvas = iface.mapCanvas()
    to_map = QgsCoordinateTransform(
        QgsCoordinateReferenceSystem(crs), canvas.mapSettings().destinationCrs(), project()
    )
    pixel = canvas.getCoordinateTransform().transform(to_map.transform(x, y))
    point = QPoint(round(pixel.x()), round(pixel.y()))
    if not canvas.viewport().rect().contains(point):
        raise LookupError(f"{x}, {y} is off the map")
    return on_screen(canvas.viewport(), point)


def is_idle():
    workbench = getattr(utils.plugins.get("pcenter"), "workbench", None)
    working = workbench is not None and not workbench.is_idle
    return not (working or QgsApplication.taskManager().countActiveTasks() or iface.mapCanvas().isDrawing())


def note_fault(message, tag, _level):
    if "Traceback" in message:
        faults.append(f"{tag}: {message}")


def answer():
    request = json.loads(requests.readline() or "null")
    if request is None:  # the test has gone
        os._exit(1)
    try:
        reply = json.dumps({"value": (eval if request["evaluate"] else exec)(request["code"], scope)})
    except Exception:
        reply = json.dumps({"error": traceback.format_exc()})
    print(reply, file=replies, flush=True)


requests, replies = map(os.fdopen, map(int, os.environ["PCENTER_TEST_PIPES"].split()), "rw")
scope = {**vars(qgis.core), **globals(), "QTimer": QTimer}
sys.excepthook = lambda *error: faults.append("".join(traceback.format_exception(*error)))
QgsApplication.messageLog().messageReceived.connect(note_fault)
listener = QSocketNotifier(requests.fileno(), QSocketNotifier.Type.Read, iface.mainWindow())
listener.activated.connect(answer)
