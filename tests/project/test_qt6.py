"""QGIS 4 cannot be run here, so the source is read for what Qt 6 has dropped."""

import ast
import enum
import importlib
import inspect

import pytest

from tests.project.sources import PLUGIN, ROOT, findings, imports

MODULES = ["core", "gui", *(f"PyQt.Qt{name}" for name in ("Core", "Gui", "Widgets", "Xml", "Svg"))]
QT = {
    name: value
    for module in MODULES
    for name, value in vars(importlib.import_module(f"qgis.{module}")).items()
    if name.startswith("Q")
}
DROPPED = {
    "exec_", "print_", "QRegExp", "QRegExpValidator", "QDesktopWidget", "desktop", "QTextCodec", "qApp",
    "globalPos", "localPos", "screenPos", "windowPos", "setMargin", "toTime_t", "fromTime_t", "MidButton",
    "setTabStopWidth", "byteCount", "HighQualityAntialiasing", "qRegisterResourceData", "QVariant",
}  # fmt: skip
COMPAT = ROOT / "ui" / "compat.py"


def named(node):
    return getattr(node, "attr", None) or getattr(node, "id", None) or getattr(node, "name", None)


def is_enum(kind):
    """Qt 5's enums are subclasses of int, and QGIS's newer ones are Python's."""
    return inspect.isclass(kind) and kind not in (int, bool) and issubclass(kind, (int, enum.Enum))


def unscoped_enums(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            owner = QT.get(named(node.value))
            if not is_enum(owner) and is_enum(type(getattr(owner, node.attr, None))):
                yield node


def dropped_names(tree):
    uses = (ast.Attribute, ast.Name, ast.alias)
    return (node for node in ast.walk(tree) if isinstance(node, uses) and named(node) in DROPPED)


def direct_imports(tree):
    return (node for node, package in imports(tree) if package in ("PyQt5", "PyQt6", "sip"))


def fields_built(tree):
    """QgsField takes another kind of type from QGIS 3.38 on."""
    return (node for node in ast.walk(tree) if isinstance(node, ast.Call) and named(node.func) == "QgsField")


CHECKS = [
    (unscoped_enums, "Qt.RightDockWidgetArea", "Qt.DockWidgetArea.RightDockWidgetArea"),
    (unscoped_enums, "QtWidgets.QDialog.Accepted", "QtWidgets.QDialog.DialogCode.Accepted"),
    (unscoped_enums, "QgsWkbTypes.Point", "QgsWkbTypes.Type.Point"),
    (dropped_names, "dialog.exec_()", "dialog.exec()"),
    (
        dropped_names,
        "from qgis.PyQt.QtCore import QRegExp",
        "from qgis.PyQt.QtCore import QRegularExpression",
    ),
    (direct_imports, "from PyQt5.QtCore import Qt", "from qgis.PyQt.QtCore import Qt"),
    (fields_built, "QgsField('id', kind)", "make_field('id', int)"),
]


@pytest.mark.parametrize(("check", "wrong", "right"), CHECKS)
def test_the_check_tells_wrong_from_right(check, wrong, right):
    assert list(check(ast.parse(wrong)))
    assert not list(check(ast.parse(right)))


@pytest.mark.parametrize("check", [unscoped_enums, direct_imports])
def test_the_plugin_follows_qt_6(check):
    assert findings(PLUGIN, check) == []


@pytest.mark.parametrize("check", [dropped_names, fields_built])
def test_only_one_module_knows_the_old_ways(check):
    assert findings([path for path in PLUGIN if path != COMPAT], check) == []
