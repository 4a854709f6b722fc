"""Adding and deleting extra demand points on the map."""

from __future__ import annotations

from qgis.core import QgsPointXY

from ....translation import tr
from ...canvas.coordinates import canvas_crs, from_canvas, hit
from ...canvas.tools import ClickTool
from ..context import Context


class Digitizing:
    def __init__(self, context: Context) -> None:
        self.tool = ClickTool(context.canvas, context.dock.demand_options.undo)
        self._canvas, self._extra, self._messages = context.canvas, context.choices.extra, context.messages
        self.tool.clicked.connect(context.messages.guard(self.add, 1))
        self.tool.right_clicked.connect(context.messages.guard(self._delete, 1))

    def switch(self, on: bool) -> None:
        self.tool.use(on)
        if on:
            self._messages.tell(
                tr("Click to add a place that must be covered. Right-click deletes one, and Ctrl+Z undoes.")
            )

    def add(self, clicked: QgsPointXY) -> None:
        crs = self._extra.crs if self._extra.points else canvas_crs(self._canvas)
        self._extra.edit([*self._extra.points, from_canvas(self._canvas, clicked, crs)], crs)

    def _delete(self, clicked: QgsPointXY) -> None:
        if (index := hit(self._canvas, clicked, self._extra.points, self._extra.crs)) is not None:
            self._extra.remove(index)
