"""Makes the checkout importable as the plugin package `pcenter`, whatever its folder is called.

`pcenter_core` also imports on its own. That is a second copy of the modules, with its own classes,
so tests of the plugin take the core from `pcenter.pcenter_core`.
"""

from __future__ import annotations

import importlib.util
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent
NEED_QGIS = [ROOT / "tests" / "ui", ROOT / "tests" / "desktop"]

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "repeatable", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")


def _import_plugin_package() -> None:
    spec = importlib.util.spec_from_file_location("pcenter", ROOT / "__init__.py")
    sys.modules["pcenter"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["pcenter"])


if (ROOT / "__init__.py").exists():
    _import_plugin_package()


def pytest_ignore_collect(collection_path):
    return True if collection_path in NEED_QGIS and importlib.util.find_spec("qgis") is None else None


@pytest.fixture(scope="session")
def repo_root() -> Path:
    return ROOT
