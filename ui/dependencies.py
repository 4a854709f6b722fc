"""Naming the Python packages that P-Center cannot use, and the way out. Nothing is installed from here."""

from __future__ import annotations

import importlib
import importlib.util
import os
import platform
import re
import shutil
import site
import sys
from dataclasses import dataclass
from pathlib import Path

from .translation import tr

# The oldest version of each package, and modules to try, since a damaged one may fail only in those.
REQUIRED = {
    "numpy": ((1, 20), ("numpy.linalg", "numpy.random")),
    "scipy": ((1, 5), ("scipy.linalg", "scipy.optimize", "scipy.sparse", "scipy.spatial")),
    "shapely": ((1, 8), ("shapely.geometry", "shapely.ops", "shapely.validation")),
    "pyproj": ((3, 3), ("pyproj.transformer",)),
}


@dataclass(frozen=True)
class Fault:
    package: str
    description: str
    is_absent: bool = False


def missing_message() -> str | None:
    """None when P-Center can run. PuLP is optional."""
    faults = [fault for fault in map(_fault, REQUIRED) if fault]
    if faults:
        found = "; ".join(fault.description for fault in faults)
        way_out = advice(faults, _system(), [name for name in REQUIRED if _is_users_own(name)])
        return tr("P-Center cannot run in this QGIS: {found}. {advice}").format(found=found, advice=way_out)
    try:
        importlib.import_module("..pcenter_core", __package__)
    except Exception as error:
        text = tr("P-Center could not be loaded ({}). Install the current P-Center and the current QGIS.")
        return text.format(_brief(error))
    return None


def advice(faults: list[Fault], system: str, users_own: list[str]) -> str:
    """`users_own` are the packages in the user's own folder, which hide those that came with QGIS."""
    absent = [fault.package for fault in faults if fault.is_absent]
    if len(absent) < len(faults) and users_own:
        cause = tr("Packages that pip put in your user folder may not fit this QGIS.")
        return f"{cause} {_run_pip('uninstall ' + ' '.join(users_own), system)}"
    # pip cannot replace the older macOS installer's packages, and the current one has no pip command.
    if system == "Darwin" or (system == "Windows" and len(absent) < len(faults)):
        return tr("Install the current QGIS from qgis.org, which includes all that P-Center needs.")
    if len(absent) == len(faults):
        return _install(absent, system)
    if update := {"flatpak": "flatpak update org.qgis.qgis", "conda": "conda update --all"}.get(system):
        return _in_terminal(update)
    return tr(
        "Update or reinstall these with the system's package manager, then restart QGIS. If it has nothing "
        "newer, upgrade the system or use QGIS from Flatpak or conda."
    )


def _install(packages: list[str], system: str) -> str:
    if system in ("apt", "dnf"):
        return _in_terminal(f"sudo {system} install " + " ".join(f"python3-{name}" for name in packages))
    if system == "conda":
        return _in_terminal("conda install -c conda-forge " + " ".join(packages))
    # Left free, pip may bring a newer numpy than the one that QGIS's own packages were built for.
    numpy = getattr(sys.modules.get("numpy"), "__version__", None)
    held = [f"numpy=={numpy}"] if numpy else []
    return _run_pip("install --user " + " ".join(packages + held), system)


def _run_pip(arguments: str, system: str) -> str:
    if system == "Windows":
        return tr("Run this in the OSGeo4W Shell, then restart QGIS: {}").format(f"python -m pip {arguments}")
    if system == "flatpak":
        return _in_terminal(f"flatpak run --command=python3 org.qgis.qgis -m pip {arguments}")
    # Debian's pip otherwise refuses to touch even the user's own folder. Other pips ignore the variable.
    prefix = "PIP_BREAK_SYSTEM_PACKAGES=1 " if system == "apt" else ""
    command = f"{prefix}python3 -m pip {arguments}"
    return tr("Run this with the Python that QGIS uses, then restart QGIS: {}").format(command)


def _in_terminal(command: str) -> str:
    return tr("Run this in a terminal, then restart QGIS: {}").format(command)


def _fault(package: str) -> Fault | None:
    oldest, modules = REQUIRED[package]
    try:
        # Some builds call themselves "0+unknown". Those are judged by their imports alone.
        version = re.match(r"(\d+)\.(\d+)", getattr(importlib.import_module(package), "__version__", ""))
        if version and tuple(map(int, version.groups())) < oldest:
            text = tr("{package} {found} is too old, and {oldest} or later is needed")
            return Fault(
                package, text.format(package=package, found=version[0], oldest="{}.{}".format(*oldest))
            )
        for module in modules:
            importlib.import_module(module)
    except Exception as error:  # A package built for another numpy or GEOS can raise anything.
        if isinstance(error, ModuleNotFoundError) and error.name in REQUIRED:
            # Where it is numpy that another package lacks, numpy's own turn names it.
            return (
                Fault(package, tr("{} is missing").format(package), True) if error.name == package else None
            )
        text = tr("{package} does not load ({error})")
        return Fault(package, text.format(package=package, error=_brief(error)))
    return None


def _brief(error: Exception) -> str:
    """numpy's own import errors run to a page."""
    first_line = str(error).strip().partition("\n")[0]
    return f"{type(error).__name__}: {first_line}"


def _is_users_own(package: str) -> bool:
    origin = getattr(importlib.util.find_spec(package), "origin", None)
    return bool(origin and site.USER_SITE and Path(origin).is_relative_to(site.USER_SITE))


def _system() -> str:
    if "FLATPAK_ID" in os.environ:
        return "flatpak"
    if Path(sys.prefix, "conda-meta").is_dir():
        return "conda"
    if platform.system() != "Linux":
        return platform.system()
    return next((manager for manager in ("apt", "dnf") if shutil.which(manager)), "Linux")
