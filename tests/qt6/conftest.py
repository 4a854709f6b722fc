"""Real PyQt6 under the name `qgis.PyQt`, as QGIS 4 offers it. Nothing else of QGIS can be imported here."""

import importlib
import sys
from types import ModuleType

import pytest
from PyQt6.QtWidgets import QApplication

sys.modules.update({name: ModuleType(name) for name in ("qgis", "qgis.PyQt")})
for name in ("QtCore", "QtGui", "QtSvg", "QtWidgets", "sip"):
    module = sys.modules[f"qgis.PyQt.{name}"] = importlib.import_module(f"PyQt6.{name}")
    setattr(sys.modules["qgis.PyQt"], name, module)


@pytest.fixture(scope="session", autouse=True)
def app():
    return QApplication([])


@pytest.fixture(autouse=True)
def no_fault_in_a_slot(monkeypatch):
    """An exception in a slot or an event handler reaches only this hook."""
    faults = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, error, trace: faults.append(error))
    yield
    if faults:
        raise faults[0]
