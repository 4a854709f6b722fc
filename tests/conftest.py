"""Makes the checkout importable as the plugin package `pcenter`, whatever its folder is called.

`pcenter_core` also imports on its own. That is a second copy of the modules, with its own classes,
so tests of the plugin take the core from `pcenter.pcenter_core`.
"""

from __future__ import annotations

import importlib.util
import os
import sys
import zlib
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent
# A run of all tests leaves out the folders that belong to another environment of scripts/env.sh.
NEEDS = {"ui": "qgis", "desktop": "qgis", "project": "qgis", "benchmarks": "spopt", "qt6": "PyQt6"}
INSTALLED = {package for package in NEEDS.values() if importlib.util.find_spec(package)}
# One process cannot hold both QGIS's Qt and another.
if "qgis" in INSTALLED:
    INSTALLED.discard("PyQt6")

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "repeatable", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")


def _import_plugin_package() -> None:
    spec = importlib.util.spec_from_file_location("pcenter", ROOT / "__init__.py")
    sys.modules["pcenter"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["pcenter"])


_import_plugin_package()


def pytest_addoption(parser):
    parser.addoption("--sample", metavar="K/N", help="run the Kth of N parts of the tests")


def pytest_collection_modifyitems(config, items):
    """A test's part depends on its name alone, so it stays there when files move or tests are added."""
    if not config.option.sample:
        return
    part, parts = map(int, config.option.sample.split("/"))

    def is_kept(item):
        is_in_part = zlib.crc32(item.name.encode()) % parts == (part - 1) % parts
        return is_in_part or item.get_closest_marker("portability") is not None

    config.hook.pytest_deselected(items=[item for item in items if not is_kept(item)])
    items[:] = filter(is_kept, items)


def pytest_ignore_collect(collection_path):
    needed = NEEDS.get(collection_path.name) if collection_path.parent == ROOT / "tests" else None
    return True if needed and needed not in INSTALLED else None


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_cmdline_main():
    """Ends a process that holds a QGIS as soon as pytest has reported, with pytest's own status.

    Python's shutdown now and then crashes under a live QgsApplication. How the real QGIS quits with the
    plugin loaded is tested in tests/desktop.
    """
    status = yield
    core = sys.modules.get("qgis.core")
    if core is not None and core.QgsApplication.instance() is not None:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(int(status))
    return status


@pytest.fixture(scope="session")
def repo_root() -> Path:
    return ROOT
