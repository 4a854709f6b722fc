"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..goals import GOALS
from ..translation import tr
from .common.base import ICON, Algorithm
from .goal import GoalAlgorithm
from .report import Report
from .verify import Verify


class PCenterProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "pcenter"

    def name(self) -> str:
        return tr("P-Center")

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def unload(self) -> None:
        Algorithm.release_copies(self)

    def loadAlgorithms(self) -> None:
        for algorithm in (*map(GoalAlgorithm, GOALS.values()), Verify(), Report()):
            self.addAlgorithm(algorithm)
