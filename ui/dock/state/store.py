"""The study as it is kept in a QGIS project: one versioned JSON text, described in docs/saving.md."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsProject

from ...translation import tr

SCOPE = "pcenter"
KEY = "study"
VERSION = 3


def has_study(project: QgsProject) -> bool:
    return bool(project.readEntry(SCOPE, KEY)[0])


def read_study(project: QgsProject) -> dict[str, Any]:
    """Raises ValueError if the text is not a study of this version or an earlier one."""
    study = json.loads(project.readEntry(SCOPE, KEY)[0])
    if not isinstance(study, dict) or type(study.get("version")) is not int or study["version"] < 1:
        raise ValueError(tr("it has no version number"))
    if study["version"] > VERSION:
        raise ValueError(tr("it is from a newer P-Center, so update the plugin to open it"))
    return study


def write_study(project: QgsProject, parts: dict[str, Any]) -> None:
    project.writeEntry(SCOPE, KEY, json.dumps({"version": VERSION, **parts}, separators=(",", ":")))
