"""What the dock's activities share."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas

from .dock import Dock
from .messages import Messages
from .results import Results
from .study import Study
from .task import Runner


@dataclass(frozen=True)
class Context:
    project: QgsProject
    canvas: QgsMapCanvas
    dock: Dock
    messages: Messages
    runner: Runner
    study: Study
    results: Results
