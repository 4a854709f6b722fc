"""Pinning centers on the map, so that the next run places only the others."""

from __future__ import annotations

from qgis.core import QgsPointXY

from ....geometry import qgis_crs
from ....translation import tr
from ....travel import way_of
from ...canvas.coordinates import hit
from ...canvas.tools import ClickTool
from ..context import Context
from .what_if import WhatIf


class Pinning:
    def __init__(self, context: Context, what_if: WhatIf) -> None:
        self.tool = ClickTool(context.canvas)
        self._context, self._what_if = context, what_if
        self.tool.clicked.connect(context.messages.guard(self._toggle, 1))

    def switch(self, on: bool) -> None:
        self.tool.use(on)
        if on:
            self._context.messages.tell(tr("Click a new center to pin or unpin it. Then solve the rest."))

    def _toggle(self, clicked: QgsPointXY) -> None:
        context, answer = self._context, self._context.results.answer
        if answer is None or answer.result is None or context.runner.busy:
            return
        centers = answer.result.centers if self._what_if.centers is None else self._what_if.centers
        pins, crs = list(context.choices.pins_in(answer.crs)), qgis_crs(answer.crs)
        if (index := hit(context.canvas, clicked, pins, crs)) is not None:
            del pins[index]
        elif (index := hit(context.canvas, clicked, centers, crs)) is not None:
            pins.append(tuple(centers[index]))
        else:
            is_fixed = way_of(answer.travel).is_discrete
            advice = "" if is_fixed else " " + tr("To pin one elsewhere, drag it first.")
            context.messages.tell(tr("There is no new center there.") + advice)
            return
        context.dock.form.update(pinned={"crs": answer.crs, "points": pins})
