"""A CSV file's own lines, for what QGIS misreads without a word."""

from __future__ import annotations

import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from statistics import mode

from ....pcenter_core import PCenterError
from ....pcenter_core.internal import check_stop
from ...translation import tr
from .ids import id_text
from .layout import LONG_COLUMNS

# Titles and export details take a few lines, so the headings and several rows are among these.
TOP_ROWS = 40
# The comma is last, since it may be the decimal mark between the others.
_DELIMITERS = "\t;|,"
# GDAL leaves out the columns of a CSV file beyond this, and tells only its log.
_MOST_COLUMNS = 2000
_NUL = "\N{SYMBOL FOR NULL}"


@dataclass(frozen=True)
class CsvFile:
    path: Path
    encoding: str
    delimiter: str = ","

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each with the number of its line."""
        encoding = "utf-8"
        with suppress(LookupError):  # such as Qt's 'System'
            encoding = codecs.lookup(self.encoding).name
        with self.path.open(encoding=encoding, errors="replace", newline="") as file:
            # Before Python 3.11, csv refuses a NUL.
            lines = (line.lstrip("\ufeff").replace("\x00", _NUL) for line in file)
            reader = csv.reader(lines, delimiter=self.delimiter)
            for cells in reader:
                yield reader.line_num, cells

    def misread(self, columns: int) -> tuple[CsvFile, int] | None:
        """The file with its true delimiter and number of columns, if QGIS's `columns` are not those.

        QGIS takes both from the first line, which may be a title or Excel's `sep=`.
        """
        found = []
        for delimiter in _DELIMITERS:
            file = replace(self, delimiter=delimiter)
            with suppress(OSError, csv.Error):
                top = [cells for _, cells in islice(file.rows(), TOP_ROWS) if cells] or [[]]
                widths = [len(cells) for cells in top]
                # Of equally common widths the last counts, as the title comes first.
                usual = mode(reversed(widths))
                if re.fullmatch(rf"sep={re.escape(delimiter)}+", delimiter.join(top[0]).strip(" "), re.I):
                    return file, max(widths)
                if 1 < usual <= min(widths[0], columns):
                    return None
                if usual >= LONG_COLUMNS:
                    found.append((file, max(widths)))
        return next(iter(found), None)

    def require_all_cells(self, name: str, headings: list[str]) -> None:
        """A bare comma in a number splits it, and QGIS would read 1,333.7 as a cost of 1."""
        with suppress(OSError, csv.Error):
            rows = self.rows()
            top = (cells for _, cells in islice(rows, TOP_ROWS))
            first = next((cells for cells in top if list(map(id_text, cells[1:2])) == headings[1:2]), None)
            if first is None:  # another delimiter, or no headings
                return
            if len(first) > len(headings) >= _MOST_COLUMNS:
                raise PCenterError(
                    tr(
                        "QGIS has opened only {read:,} of the {count:,} columns of '{name}'. Add it with "
                        "Layer > Add Layer > Add Delimited Text Layer, or save it with a row for each pair."
                    ).format(read=len(headings), count=len(first), name=name)
                )
            for line, cells in rows:
                check_stop()
                if _NUL in "".join(cells[:-1]):
                    raise PCenterError(
                        tr(
                            "Line {line} of '{name}' holds a NUL character, after which QGIS reads no more "
                            "of the line. Remove it, or save the file again from a spreadsheet."
                        ).format(line=line, name=name)
                    )
                if any(map(str.strip, cells[len(first) :])):
                    raise PCenterError(
                        tr(
                            "Line {line} of '{name}' has more cells than there are headings. Put numbers and "
                            "ids that hold a comma in quotes, or save it with semicolons."
                        ).format(line=line, name=name)
                    )
