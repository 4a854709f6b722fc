"""Asking for a file, and writing the result, its report or its printed map there."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path

from qgis.core import QgsMapLayer, QgsSettings, QgsVectorFileWriter
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog

from ...options.outputs import PACKAGES
from ...outputs.files.drafts import require_writable
from ...outputs.files.export import export_layer, export_package, require_package_target, style_rows
from ...outputs.layers.making import KEY_PROPERTY, make_layers
from ...outputs.tables import Drawing
from ...report.heading import Heading
from ...report.layout import add_layout, export_pdf
from ...report.page import write_report
from ...translation import tr
from ..jobs import Job
from ..panels.results.heading import ask_heading
from .context import Context

_FOLDER_SETTING = "pcenter/lastFolder"


class Exporting:
    def __init__(self, context: Context, iface: QgisInterface) -> None:
        self._context, self._results, self._iface = context, context.results, iface

    def fill_menu(self) -> None:
        menu, guard = self._context.dock.result_actions.export.menu(), self._context.messages.guard
        menu.clear()
        menu.addAction(tr("All layers to a GeoPackage…")).triggered.connect(guard(self.package))
        menu.addSeparator()
        for key, layer in self._results.group.layers().items() if self._results.group else ():
            action = menu.addAction(tr("Only {}…").format(layer.name().replace("&", "&&")))
            action.triggered.connect(guard(partial(self.layer, key)))

    def package(self) -> None:
        answer, group = self._results.answer, self._results.group
        if answer and group and (chosen := self._ask(tr("Export all layers"), "p-center", PACKAGES)):
            path, drawing = chosen[0], group.drawing
            require_package_target(path, self._context.project)
            styles = style_rows(drawing, group.layers())

            def work(_job: Job) -> Path:
                export_package(path, answer, drawing, styles=styles)
                return path.parent

            done = partial(self._done, path, tr("Open folder"))
            self._context.runner.start(tr("P-Center: exporting"), work, done)

    def layer(self, key: str) -> None:
        group = self._results.group
        if group and (
            chosen := self._ask(tr("Export one layer"), key, QgsVectorFileWriter.fileFilterString())
        ):
            path, driver = chosen
            alone = Drawing.of(group.drawing.crs, [group.drawing.tables[key]])
            export_layer(path, make_layers(alone)[key], self._context.project, driver)
            self._done(path, tr("Open folder"), path.parent)

    def report(self) -> None:
        answer, group = self._results.answer, self._results.group
        if answer and group and (chosen := self._ask_titled(tr("Save a report"), tr("Web page (*.html)"))):
            path, heading = chosen
            write_report(path, answer, group.drawing, self._backdrop(), heading, self._results.scenarios())
            self._done(path, tr("Open"), path)

    def print_map(self) -> None:
        answer, group, project = self._results.answer, self._results.group, self._context.project
        if answer and group and (chosen := self._ask_titled(tr("Save a map to print"), "PDF (*.pdf)")):
            path, heading = chosen
            require_writable(path)
            ticked = {
                key: layer
                for key, layer in group.layers().items()
                if (node := project.layerTreeRoot().findLayer(layer.id())) and node.itemVisibilityChecked()
            }
            layout = add_layout(project, answer, group.drawing, heading, self._backdrop(), ticked)
            try:
                export_pdf(path, layout)
            finally:
                self._iface.openLayoutDesigner(layout)
            self._done(path, tr("Open"), path)

    def _backdrop(self) -> list[QgsMapLayer]:
        return [layer for layer in self._context.canvas.layers() if not layer.customProperty(KEY_PROPERTY)]

    def _ask_titled(self, caption: str, filters: str) -> tuple[Path, Heading] | None:
        offered = Heading.of(self._context.project)
        if (typed := ask_heading(self._context.dock, caption, (offered.shown_title, offered.author))) is None:
            return None
        heading = Heading(offered.title if typed[0] == offered.shown_title else typed[0], typed[1])
        heading.remember(self._context.project)
        chosen = self._ask(caption, "p-center", filters)
        return None if chosen is None else (chosen[0], heading)

    def _ask(self, title: str, name: str, filters: str) -> tuple[Path, str] | None:
        """The path, and the driver of the chosen format if the path's extension belongs to it."""
        folder = (
            QgsSettings().value(_FOLDER_SETTING, "") or self._context.project.homePath() or str(Path.home())
        )
        dialog = QFileDialog(self._context.dock, title, folder, filters)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        # The dialog adds the extension itself, so that it also asks before overwriting that file.
        dialog.setDefaultSuffix(_extensions(filters)[0])
        dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(_extensions(chosen)[0]))
        dialog.selectFile(name)
        try:
            if not dialog.exec():
                return None
            path, chosen = Path(dialog.selectedFiles()[0]), dialog.selectedNameFilter()
        finally:
            dialog.deleteLater()
        QgsSettings().setValue(_FOLDER_SETTING, str(path.parent))
        drivers = {
            entry.filterString: entry.driverName for entry in QgsVectorFileWriter.supportedFiltersAndFormats()
        }
        return path, drivers.get(chosen, "") if path.suffix[1:] in _extensions(chosen) else ""

    def _done(self, path: Path, label: str, target: Path) -> None:
        offer = (label, lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(target))))
        self._context.messages.succeed(tr("Saved {}").format(path), [offer])


def _extensions(filters: str) -> list[str]:
    return re.findall(r"\*\.(\w+)", filters) or [""]
