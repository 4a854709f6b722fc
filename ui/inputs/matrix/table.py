"""Opening a cost table. Call it on the layer's thread; any thread may read what it returns."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path

from qgis.core import QgsFeature, QgsFeatureRequest, QgsVectorLayer, QgsVectorLayerFeatureSource

from ....pcenter_core import PCenterError
from ....pcenter_core.stopping import check_stop
from ...translation import tr
from ..formats import DELIMITED_TEXT, path_of
from ..sources import LayerPart, Source, layer_of, name_of, unchecked_features, why_unreadable
from .cells import Row, require_few_costs
from .ids import id_text

# GDAL leaves out the columns of a CSV file beyond this, and tells only its log.
_MOST_CSV_COLUMNS = 2000
_NUL = "\N{SYMBOL FOR NULL}"


@dataclass(frozen=True, eq=False)
class OpenTable:
    """`own` are the columns that are not the file's row number. `count` is negative if unknown."""

    name: str
    headings: list[str]
    own: list[int]
    count: int
    features: Callable[[], Iterable[QgsFeature]]
    csv_path: Path | None
    skipped: int = 0

    def rows(self) -> Iterator[Row]:
        """Reading a damaged or locked file just ends early, and the pairs it lost would have no way."""
        read = self.skipped
        for feature in islice(self.features(), self.skipped, None):
            read += 1
            yield feature.id(), feature.attributes()
        if read < self.count:
            raise PCenterError(
                tr(
                    "Only {read:,} of the {count:,} rows of '{name}' could be read. The file may be damaged, "
                    "changed or in use. Add it again."
                ).format(read=read, count=self.count, name=self.name)
            )

    def require_all_cells(self) -> None:
        """A bare comma in a number splits it, and QGIS would read 1,333.7 as a cost of 1."""
        if self.csv_path is None:
            return
        with (
            suppress(OSError, csv.Error),
            self.csv_path.open(encoding="utf-8", errors="replace", newline="") as file,
        ):
            # Before Python 3.11, csv refuses a NUL.
            lines = csv.reader(line.replace("\x00", _NUL) for line in file)
            first = next(lines, [])
            if len(first) < 2 or id_text(first[1]) != id_text(self.headings[1]):  # another delimiter
                return
            if len(first) > len(self.headings) >= _MOST_CSV_COLUMNS:
                raise PCenterError(
                    tr(
                        "QGIS has opened only {read:,} of the {count:,} columns of '{name}'. Add it with "
                        "Layer > Add Layer > Add Delimited Text Layer, or save it with a row for each pair."
                    ).format(read=len(self.headings), count=len(first), name=self.name)
                )
            for cells in lines:
                check_stop()
                if _NUL in "".join(cells[:-1]):
                    raise PCenterError(
                        tr(
                            "Line {line} of '{name}' holds a NUL character, after which QGIS reads no more "
                            "of the line. Remove it, or save the file again from a spreadsheet."
                        ).format(line=lines.line_num, name=self.name)
                    )
                if any(map(str.strip, cells[len(first) :])):
                    raise PCenterError(
                        tr(
                            "Line {line} of '{name}' has more cells than there are headings. Put numbers and "
                            "ids that hold a comma in quotes, or save it with semicolons."
                        ).format(line=lines.line_num, name=self.name)
                    )

    def with_headings(self) -> OpenTable:
        """GDAL takes the first line of a CSV file for data if a heading is a number, as ids often are."""
        if not all(re.fullmatch(r"field_\d+", self.headings[column]) for column in self.own):
            return self
        first = next(self.rows(), None)
        return self if first is None else replace(self, headings=list(map(id_text, first[1])), skipped=1)


def open_table(source: Source) -> OpenTable:
    """The rows as the user sees them: filtered, and with unsaved edits."""
    layer = layer_of(source)
    if message := why_unreadable(layer):
        raise PCenterError(message)
    if "\x00" in "".join(layer.fields().names()):
        raise PCenterError(
            tr("'{}' is saved as UTF-16. Add it again with that encoding, or save it as UTF-8.").format(
                name_of(layer)
            )
        )
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    if isinstance(source, LayerPart):
        features, count = unchecked_features(source, request), source.features.featureCount()
    else:
        features, count = (
            partial(QgsVectorLayerFeatureSource(layer).getFeatures, request),
            layer.featureCount(),
        )
    require_few_costs(name_of(layer), count)
    # A database may only estimate its count, and Processing ignores its own filter in it.
    is_counted = layer.providerType() == "ogr" and not isinstance(source, LayerPart)
    is_text = layer.providerType() == DELIMITED_TEXT or layer.storageType() == "CSV"
    path = path_of(layer) if is_text else None
    return OpenTable(name_of(layer), *headings_of(layer), count if is_counted else -1, features, path)


def headings_of(layer: QgsVectorLayer) -> tuple[list[str], list[int]]:
    """All of them, and the indices of those that are not the file's row number."""
    names, keys = [name.strip() for name in layer.fields().names()], layer.primaryKeyAttributes()
    numbers = [column for column in keys if layer.providerType() == "ogr"]
    return names, [column for column in range(len(names)) if column not in numbers]
