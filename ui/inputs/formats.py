"""What QGIS leaves out of a file, or tells only its log: other layers, unread rows, malformed shapes."""

from __future__ import annotations

import codecs
import json
import os
import re
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsDataProvider, QgsProviderRegistry, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ..translation import tr

# A file is searched for faults only up to this size, which takes a fraction of a second.
_MOST_BYTES = 16_000_000
_MOST_NAMES = 8
# Formats of one layer, whose features QGIS would all read again to list it.
_ONE_LAYER = ("GeoJSON", "GeoJSONSeq", "DXF", "CSV")
_RECORD_SEPARATOR = b"\x1e"
_QUOTED_COORDINATES = re.compile(rb'"coordinates"\s*:\s*\[[^"{}]*"\s*[-+.\d]')
DELIMITED_TEXT = "delimitedtext"

_GEOMETRY_FIELDS = ("xField", "yField", "zField", "mField", "wktField")
_LINE_END = re.compile(rb"\r\n?|\n")


@dataclass(frozen=True)
class LayerFile:
    """`driver` is GDAL's name for the format. `is_whole` if the layer should show all its features."""

    path: Path
    driver: str
    is_whole: bool

    def stored_features(self) -> int:
        """By the file's own text, or 0 if unknown. GDAL skips a malformed GeoJSON feature uncounted."""
        if not self.driver.startswith("GeoJSON") or not self.is_whole:
            return 0
        contents = contents_of(self.path)
        if self.driver == "GeoJSONSeq":
            records = contents.split(_RECORD_SEPARATOR if contents.startswith(_RECORD_SEPARATOR) else b"\n")
            return sum(bool(record.strip()) for record in records)
        try:
            return len(json.loads(contents)["features"])
        except (ValueError, KeyError, TypeError, RecursionError):
            return 0

    def geometry_fault(self, any_empty: bool) -> str:
        """Why geometries, or parts of them, do not arrive, and the way out. Empty if nothing is known."""
        if self.driver.startswith("GeoJSON") and _QUOTED_COORDINATES.search(contents_of(self.path)):
            return tr(
                "'{}' has coordinates in quotes, as text, and QGIS leaves out the shapes that have them. "
                "Write them as plain numbers."
            ).format(self.path.name)
        if self.driver.endswith("KML") and any_empty and self._may_hold(b"MultiGeometry"):
            return tr(
                "QGIS may not read a KML MultiGeometry that mixes or nests shapes. Run GDAL's 'Convert "
                "format' on '{}' with the additional option -explodecollections, and use the result."
            ).format(self.path.name)
        return ""

    def _may_hold(self, word: bytes) -> bool:
        contents = b"" if self.path.suffix.lower() == ".kmz" else contents_of(self.path)
        return not contents or word in contents


def contents_of(path: Path) -> bytes:
    """Empty if the file is large or cannot be read."""
    try:
        return path.read_bytes() if path.stat().st_size <= _MOST_BYTES else b""
    except OSError:
        return b""


def path_of(layer: QgsVectorLayer) -> Path | None:
    """None for a database or a service, whose address may hold a password."""
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or ""
    return Path(path) if os.path.exists(path) or path.startswith("/vsizip/") else None


def file_of(layer: QgsVectorLayer, is_part: bool = False) -> LayerFile | None:
    if layer.providerType() != "ogr" or (path := path_of(layer)) is None:
        return None
    is_whole = not (
        is_part or layer.subsetString() or layer.isModified() or "|geometrytype=" in layer.source()
    )
    return LayerFile(path, layer.storageType(), is_whole)


def other_layers_note(layer: QgsVectorLayer) -> str:
    """QGIS opens the first layer of a file whose address names none. Empty if no other has shapes."""
    file = file_of(layer)
    if file is None or file.driver in _ONE_LAYER or re.search(r"\|layer(name|id)=", layer.source()):
        return ""
    listed = [entry.split(QgsDataProvider.sublayerSeparator()) for entry in layer.dataProvider().subLayers()]
    used = next((name for index, name, *_ in listed if index == "0"), layer.name())
    # A layer of mixed shapes is listed once for each.
    shaped = (name for at, name, count, shape, *_ in listed if at != "0" and count != "0" and shape != "None")
    others = list(dict.fromkeys(shaped))
    if not others:
        return ""
    return tr(
        "'{file}' holds several layers. Only '{used}' is used; left out: {others}. To choose, add the layers "
        "with Layer > Add Layer > Add Vector Layer, or write {file}|layername={other}."
    ).format(file=file.path.name, used=used, others=quoted_names(others), other=others[0])


def quoted_names(names: list[str]) -> str:
    return ", ".join(f"'{name}'" for name in names[:_MOST_NAMES]) + (
        ", …" if len(names) > _MOST_NAMES else ""
    )


def unread_rows(layer: QgsVectorLayer) -> int:
    """QGIS drops the rows whose coordinates it cannot read."""
    if (
        layer.providerType() != DELIMITED_TEXT
        or layer.subsetString()
        or options_of(layer).hasQueryItem("subset")
    ):
        return 0
    return max(_as_table(layer).featureCount() - layer.featureCount(), 0)


def fault_of(layer: QgsVectorLayer) -> str:
    """Why the layer cannot serve, and the way out. Empty if it can."""
    if layer.providerType() != DELIMITED_TEXT:
        # GDAL does not open a CSV file whose first line has one cell.
        is_refused = not layer.isValid() and (path := path_of(layer)) and path.suffix.lower() == ".csv"
        advice = tr("It may be empty, or start with a title. Add it as a delimited text layer.")
        return advice if is_refused else ""
    if (path := path_of(layer)) is None:
        advice = tr(
            "Its file was not found. Check the path; in an address, letters beyond ASCII must be "
            "percent-encoded."
        )
        return "" if layer.isValid() else advice
    contents = contents_of(path)
    if contents.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        if not layer.isValid() and "16" not in options_of(layer).queryItemValue("encoding"):
            return tr("It is saved as UTF-16. Add it again with that encoding, or save it as UTF-8.")
    elif _has_joined_rows(layer, contents):
        return tr("It mixes kinds of line end, so QGIS joins some rows. Save it again with one kind.")
    if layer.isValid() and (layer.isSpatial() or not _geometry_fields(layer)):
        return ""
    if _as_table(layer).featureCount() <= 0 or not _as_table(layer).fields().count():
        return tr("It has no rows of data. Check that the file is complete.")
    if layer.isValid():
        return tr(
            "QGIS could not read the coordinates in any row. Add it again with the right X and Y fields and "
            "decimal separator."
        )
    return _column_fault(layer)


def _has_joined_rows(layer: QgsVectorLayer, contents: bytes) -> bool:
    """QGIS ends every row as the first one ends. A line break within a quoted cell ends no row."""
    if len(set(_LINE_END.findall(contents))) < 2:
        return False
    unquoted = re.sub(rb'"[^"]*"', b"x", contents)
    if len(set(_LINE_END.findall(unquoted))) < 2:
        return False
    skipped = options_of(layer).queryItemValue("skipLines")
    lines = unquoted.splitlines()[int(skipped) if skipped.isdecimal() else 0 :]
    header = options_of(layer).queryItemValue("useHeader").lower() not in ("no", "n")
    return sum(bool(re.search(rb"\w", line)) for line in lines) - header > _as_table(layer).featureCount()


def _column_fault(layer: QgsVectorLayer) -> str:
    columns = _as_table(layer).fields().names()
    missing = [name for name in _geometry_fields(layer) if name not in columns]
    if not missing or not columns:
        return tr(
            "Add it again, checking its encoding, its delimiter, its header line and its X and Y fields."
        )
    delimiters = {";": tr("semicolons"), "\t": tr("tabs"), ",": tr("commas"), "|": tr("vertical bars")}
    for delimiter, plural in delimiters.items():
        if any(missing[0] in (name.strip('" ') for name in column.split(delimiter)) for column in columns):
            return tr(
                "Its columns are separated by {plural}. Add it again with that delimiter, or put "
                "&delimiter={delimiter} in its address."
            ).format(plural=plural, delimiter=delimiter.replace("\t", r"\t"))
    return tr(
        "It has no column '{missing}': its header line reads as {columns}. Add it again with the right X and "
        "Y fields, number of header lines to discard, and encoding."
    ).format(missing=missing[0], columns=quoted_names(columns))


def _geometry_fields(layer: QgsVectorLayer) -> list[str]:
    decoded = QUrl.ComponentFormattingOption.FullyDecoded
    return [name for key in _GEOMETRY_FIELDS if (name := options_of(layer).queryItemValue(key, decoded))]


def options_of(layer: QgsVectorLayer) -> QUrlQuery:
    return QUrlQuery(QUrl.fromEncoded(layer.source().encode()))


def _as_table(layer: QgsVectorLayer) -> QgsVectorLayer:
    url, query = QUrl.fromEncoded(layer.source().encode()), options_of(layer)
    for key in (*_GEOMETRY_FIELDS, "geomType", "spatialIndex", "watchFile"):
        query.removeAllQueryItems(key)
    query.addQueryItem("geomType", "none")
    query.addQueryItem("quiet", "yes")
    url.setQuery(query)
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    return QgsVectorLayer(bytes(url.toEncoded()).decode(), "", DELIMITED_TEXT, options)
