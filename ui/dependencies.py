"""Naming the Python packages that are missing, and how to get them. Nothing is installed from here."""

from __future__ import annotations

import importlib
import os
import platform
import shutil

from .translation import tr

_REQUIRED = ("numpy", "scipy", "shapely", "pyproj")


def missing_message() -> str | None:
    """None when P-Center can run. PuLP is optional."""
    missing = [name for name in _REQUIRED if not _imports(name)]
    if not missing:
        return None
    message = tr("P-Center needs Python packages that this QGIS lacks: {packages}. {advice}")
    return message.format(packages=", ".join(missing), advice=install_advice(missing, _system()))


def install_advice(packages: list[str], system: str) -> str:
    pip = "-m pip install --user " + " ".join(packages)
    distribution = " ".join(f"python3-{name}" for name in packages)
    if system == "Windows":
        return tr("Run this in the OSGeo4W Shell, then restart QGIS: {}").format(f"python {pip}")
    command = {
        "flatpak": f"flatpak run --command=python3 org.qgis.qgis {pip}",
        "conda": "conda install -c conda-forge " + " ".join(packages),
        "apt": f"sudo apt install {distribution}",
        "dnf": f"sudo dnf install {distribution}",
    }.get(system)
    if command is None:
        return tr("Run this with the Python that QGIS uses, then restart QGIS: {}").format(f"python3 {pip}")
    return tr("Run this in a terminal, then restart QGIS: {}").format(command)


def _system() -> str:
    if "FLATPAK_ID" in os.environ:
        return "flatpak"
    if "CONDA_PREFIX" in os.environ:
        return "conda"
    if platform.system() != "Linux":
        return platform.system()
    return next((manager for manager in ("apt", "dnf") if shutil.which(manager)), "Linux")


def _imports(name: str) -> bool:
    try:
        importlib.import_module(name)
    except (ImportError, OSError, ValueError):  # the last two: a missing library, or another numpy's build
        return False
    return True
