"""What the dock's activities share."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas

from ..dock import Dock
from ..jobs import Runner
from ..messages import Messages
from ..state.choices import Choices
from ..state.results import Results


@dataclass(frozen=True)
class Context:
    project: QgsProject
    canvas: QgsMapCanvas
    dock: Dock
    messages: Messages
    runner: Runner
    choices: Choices
    results: Results
