"""Opening a cost table, and finding its headings. Open it on the layer's thread; any thread may read it."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

from qgis.core import QgsFeatureRequest

from ....pcenter_core import PCenterError
from ...options.matrix import MatrixChoice
from ...translation import tr
from ...units import readings_of
from ..formats import DELIMITED_TEXT, options_of, path_of
from ..sources import LayerPart, Source, features_of, layer_of, name_of, why_unreadable
from .cells import Row, require_few_costs
from .csv_file import TOP_ROWS, CsvFile
from .ids import id_text
from .layout import id_columns

# What QGIS and GDAL call a column without a heading.
_UNNAMED = re.compile(r"field_\d+|Field\d+")
_COLUMN_CHOICES = ("site_field", "demand_field", "cost_field")


@dataclass(frozen=True, eq=False)
class OpenTable:
    """`own` are the columns that are not the file's row number. `count` is negative if unknown.

    `is_whole` if no filter, edit or option makes the layer differ from its `file`.
    """

    name: str
    headings: list[str]
    own: list[int]
    count: int
    all_rows: Callable[[], Iterable[Row]]
    file: CsvFile | None
    is_whole: bool
    skipped: int = 0

    def rows(self) -> Iterator[Row]:
        """Reading a damaged or locked file just ends early, and the pairs it lost would have no way."""
        read = 0
        try:
            for read, row in enumerate(self.all_rows(), 1):
                if read > self.skipped:
                    yield row
            if read >= self.count:
                return
        except (OSError, csv.Error):
            pass
        raise PCenterError(
            tr(
                "Only {read:,} rows of '{name}' could be read. The file may be damaged, changed or in use. "
                "Add it again."
            ).format(read=read, name=self.name)
        )

    def with_headings(
        self, choice: MatrixChoice, is_id: Callable[[str], bool]
    ) -> tuple[OpenTable, MatrixChoice]:
        """The table below any title, and the choice in terms of its true headings.

        GDAL also takes the headings for data if one is a number or empty, or if a sheet is all text.
        """
        table = self._from_file()
        if id_columns(table.headings, table.own, choice):
            return table, choice
        names = ["" if _UNNAMED.fullmatch(name) else name for name in table.headings]
        top = [names, *(list(map(id_text, cells)) for _, cells in islice(table.rows(), TOP_ROWS))]
        own = [[cells[column] for column in table.own] for cells in top]
        at = _first_row(own, choice, is_id)
        if not at:
            return table, choice
        starts = [cells[0] for cells in own[at:]]
        is_data = bool(starts[0]) and (is_id(starts[0]) or starts[0] in starts[1:])
        if choice.cost_field in table.headings:
            is_data |= bool(readings_of(top[at][table.headings.index(choice.cost_field)]))
        if is_data and not choice.id_fields & set(own[at]):
            return replace(table, skipped=at - 1), choice
        headings = [heading or name for heading, name in zip(top[at], table.headings)]
        renamed = {old: new for old, new in zip(self.headings, headings) if old not in headings}
        chosen = {name: renamed.get(getattr(choice, name), getattr(choice, name)) for name in _COLUMN_CHOICES}
        return replace(table, headings=headings, skipped=at), replace(choice, **chosen)

    def _from_file(self) -> OpenTable:
        """As the file has it, where QGIS has split its lines wrongly."""
        if not (self.file and self.is_whole and (found := self.file.misread(len(self.headings)))):
            return self
        file, width = found
        return replace(
            self,
            headings=[f"field_{column + 1}" for column in range(width)],
            own=list(range(width)),
            count=-1,
            all_rows=lambda: ((line, (cells + [""] * width)[:width]) for line, cells in file.rows()),
            file=file,
        )


def _first_row(rows: list[list[str]], choice: MatrixChoice, is_id: Callable[[str], bool]) -> int:
    """The one with the names of id columns, or else the first that is no title, which leaves cells empty."""
    named = (at for at, cells in enumerate(rows) if id_columns(cells, range(len(cells)), choice))
    top = next((at for at, cells in enumerate(rows) if any(cells)), 0)
    with_ids = [top] if any(map(is_id, rows[top][1:])) else []
    used = [column for column, cells in enumerate(zip(*rows)) if any(cells)]
    # The corner of a wide table may be empty.
    full = (at for at, cells in enumerate(rows) if all(cells[column] for column in used[1:] or used))
    return next(iter((*named, *with_ids, *full)), 0)


def open_table(source: Source) -> OpenTable:
    layer = layer_of(source)
    if message := why_unreadable(layer):
        raise PCenterError(message)
    if "\x00" in "".join(layer.fields().names()):
        raise PCenterError(
            tr("'{}' is saved as UTF-16. Add it again with that encoding, or save it as UTF-8.").format(
                name_of(layer)
            )
        )
    require_few_costs(
        name_of(layer), (source.features if isinstance(source, LayerPart) else layer).featureCount()
    )
    return unchecked_table(source)


def unchecked_table(source: Source) -> OpenTable:
    """The rows as the user sees them: filtered, and with unsaved edits."""
    layer = layer_of(source)
    features = features_of(source, QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry))
    is_ogr, is_part = layer.providerType() == "ogr", isinstance(source, LayerPart)
    path = path_of(layer) if layer.providerType() == DELIMITED_TEXT or layer.storageType() == "CSV" else None
    options = options_of(layer)
    encoding = options.queryItemValue("encoding") or layer.dataProvider().encoding()
    is_changed = is_part or layer.subsetString() or layer.isModified()
    headings, numbers = [name.strip() for name in layer.fields().names()], layer.primaryKeyAttributes()
    return OpenTable(
        name_of(layer),
        headings,
        [column for column in range(len(headings)) if not (is_ogr and column in numbers)],
        # A database may only estimate its count, and Processing ignores its own filter in it.
        layer.featureCount() if is_ogr and not is_part else -1,
        lambda: ((feature.id(), feature.attributes()) for feature in features()),
        None if path is None else CsvFile(path, encoding),
        not (is_changed or any(map(options.hasQueryItem, ("delimiter", "skipLines", "subset")))),
    )
