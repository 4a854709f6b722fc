"""What went wrong with a delimited text layer, which QGIS tells only its log."""

from __future__ import annotations

import codecs
import re

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ..translation import tr
from .files import contents_of, path_of, quoted_names

PROVIDER = "delimitedtext"

_GEOMETRY_FIELDS = ("xField", "yField", "zField", "mField", "wktField")
_LINE_END = re.compile(rb"\r\n?|\n")


def unread_rows(layer: QgsVectorLayer) -> int:
    """QGIS drops the rows whose coordinates it cannot read."""
    if layer.providerType() != PROVIDER or layer.subsetString() or _options(layer).hasQueryItem("subset"):
        return 0
    return max(_as_table(layer).featureCount() - layer.featureCount(), 0)


def fault_of(layer: QgsVectorLayer) -> str:
    """Why the layer cannot serve, and the way out. Empty if it can."""
    if layer.providerType() != PROVIDER:
        return ""
    path = path_of(layer)
    if path is None:
        return (
            ""
            if layer.isValid()
            else tr(
                "Its file was not found. Check the path; in an address, letters beyond ASCII must be "
                "percent-encoded."
            )
        )
    contents = contents_of(path)
    if contents.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        if not layer.isValid() and "16" not in _options(layer).queryItemValue("encoding"):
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
    skipped = _options(layer).queryItemValue("skipLines")
    lines = unquoted.splitlines()[int(skipped) if skipped.isdecimal() else 0 :]
    header = _options(layer).queryItemValue("useHeader").lower() not in ("no", "n")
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
    return [name for key in _GEOMETRY_FIELDS if (name := _options(layer).queryItemValue(key, decoded))]


def _options(layer: QgsVectorLayer) -> QUrlQuery:
    return QUrlQuery(QUrl.fromEncoded(layer.source().encode()))


def _as_table(layer: QgsVectorLayer) -> QgsVectorLayer:
    url, query = QUrl.fromEncoded(layer.source().encode()), _options(layer)
    for key in (*_GEOMETRY_FIELDS, "geomType", "spatialIndex", "watchFile"):
        query.removeAllQueryItems(key)
    query.addQueryItem("geomType", "none")
    query.addQueryItem("quiet", "yes")
    url.setQuery(query)
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    return QgsVectorLayer(bytes(url.toEncoded()).decode(), "", PROVIDER, options)
