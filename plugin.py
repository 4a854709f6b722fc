"""What QGIS loads: the menu entry, the toolbar button and the Processing provider."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from .ui.algorithms.provider import PCenterProvider
from .ui.dependencies import missing_message
from .ui.dock.messages import Messages
from .ui.dock.state.store import has_study
from .ui.translation import tr

if TYPE_CHECKING:
    from .ui.dock.workbench import Workbench

ICON = Path(__file__).parent / "icons" / "pcenter.svg"


class PCenterPlugin:
    """Builds the dock only once it is needed, so that QGIS starts without importing the solver."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: PCenterProvider | None = None
        self.action: QAction | None = None
        self.workbench: Workbench | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = PCenterProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.messages = Messages(self.iface.messageBar())
        self.action = QAction(QIcon(str(ICON)), tr("P-Center"), self.iface.mainWindow())
        self.action.setObjectName("pcenter_open")
        self.action.setToolTip(tr("P-Center: place centers over a region"))
        self.action.triggered.connect(self.messages.guard(self.show_dock))
        self.iface.addToolBarIcon(self.action)
        self.iface.addPluginToVectorMenu(tr("P-Center"), self.action)
        self._on_project_read = self.messages.guard(self._restore_study)
        QgsProject.instance().readProject.connect(self._on_project_read)
        self._on_project_read()

    def unload(self) -> None:
        if self.workbench is not None:
            self.workbench.close()
            self.workbench = None
        if self.action is not None:
            QgsProject.instance().readProject.disconnect(self._on_project_read)
            self.iface.removePluginVectorMenu(tr("P-Center"), self.action)
            self.iface.removeToolBarIcon(self.action)
            self.action.deleteLater()
            self.action = None
            self.messages.clear()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None

    def show_dock(self) -> None:
        if workbench := self._workbench():
            workbench.show()

    def show_example(self, solve: bool = False) -> None:
        """Opens the dock on the Israel example."""
        if workbench := self._workbench():
            workbench.show()
            workbench.load_example()
            if solve:
                workbench.solve()

    def _restore_study(self) -> None:
        """Saved result layers are empty until they are refilled, whether or not the dock is open."""
        if self.workbench is not None:
            self.workbench.restore()
        elif has_study(QgsProject.instance()):
            self._workbench()

    def _workbench(self) -> Workbench | None:
        if self.workbench is None:
            if missing := missing_message():
                self.messages.warn(missing)
                return None
            from .ui.dock.workbench import Workbench

            self.workbench = Workbench(self.iface, QgsProject.instance(), self.messages)
            self.workbench.restore()
        return self.workbench
