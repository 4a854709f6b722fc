"""Travel by a table of costs between the sites and the demand."""

from __future__ import annotations

from typing import Any

from ..inputs.travel import MATRIX
from ..options.matrix import MatrixChoice
from ..options.option import Settings, filled, options_of
from ..translation import tr
from .way import Way


class ByTable(Way):
    id = MATRIX
    title = tr("a cost table")
    options = options_of(MatrixChoice)
    needs_layer = tr("{} applies only to a cost table. Give one as MATRIX, or leave it out.")
    caveat = tr("This rests on the costs as given.")
    is_discrete = True

    def layers(self, values: dict[str, Any]) -> Any:
        from ..inputs.matrix.reader import MatrixLayers

        return MatrixLayers(values["matrix"], filled(MatrixChoice, values))

    def cost(self, form: Settings) -> str:
        return self.layers(form.values_of(self.options)).expected_cost()

    def recognised(self, form: Settings) -> str:
        return self.layers(form.values_of(self.options)).expected_reading()
