"""Users' text stays text in a file that a spreadsheet opens."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from qgis.core import QgsField, QgsVectorFileWriter

from ...compat import renamed_field
from ...inputs.attributes import Column
from ..tables import Table

# By GDAL's driver, the text that would run as a formula. A number with a sign is harmless.
_FORMULAS = {
    "CSV": re.compile(r"(?![+-][\d.,]+\Z)\s*[=+\-@]|[\t\r]"),
    "ODS": re.compile("of:="),
}


class FormulaGuard(QgsVectorFileWriter.FieldValueConverter):
    """Puts an apostrophe before such text, as a spreadsheet's own users would."""

    def __init__(self, driver: str) -> None:
        super().__init__()
        self._formula = _FORMULAS[driver]

    def as_text(self, value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and self._formula.match(value) else value

    def convert(self, _index: int, value: Any) -> Any:
        return self.as_text(value)

    def fieldDefinition(self, field: QgsField) -> QgsField:
        return renamed_field(field, self.as_text(field.name()))


def formula_guard(driver: str) -> FormulaGuard | None:
    return FormulaGuard(driver) if driver in _FORMULAS else None


def layer_options(driver: str) -> list[str]:
    """QGIS's own, but a CSV file gets a byte order mark, without which Excel does not read it as UTF-8."""
    options = QgsVectorFileWriter.defaultLayerOptions(driver)
    if driver != "CSV":
        return list(options)
    return [*(option for option in options if not option.startswith("WRITE_BOM=")), "WRITE_BOM=YES"]


def without_formulas(table: Table, driver: str) -> Table:
    if (guard := formula_guard(driver)) is None:
        return table
    return replace(
        table,
        rows=[(wkb, list(map(guard.as_text, values))) for wkb, values in table.rows],
        carried=tuple(Column(guard.as_text(name), kind) for name, kind in table.carried),
    )
