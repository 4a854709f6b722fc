"""What went wrong with a delimited text layer, which QGIS tells only its log."""

from __future__ import annotations

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ..translation import tr
from .files import path_of, quoted_names

PROVIDER = "delimitedtext"

_GEOMETRY_FIELDS = ("xField", "yField", "zField", "mField", "wktField")


def unread_rows(layer: QgsVectorLayer) -> int:
    """QGIS drops the rows whose coordinates it cannot read."""
    if layer.providerType() != PROVIDER or layer.subsetString() or _options(layer).hasQueryItem("subset"):
        return 0
    return max(_as_table(layer).featureCount() - layer.featureCount(), 0)


def why_invalid(layer: QgsVectorLayer) -> str:
    """The cause and the way out."""
    if path_of(layer) is None:
        return tr("Its file is missing. Check the path, or add the layer again.")
    options, columns = _options(layer), _as_table(layer).fields().names()
    wanted = [
        options.queryItemValue(key, QUrl.ComponentFormattingOption.FullyDecoded) for key in _GEOMETRY_FIELDS
    ]
    missing = [name for name in wanted if name and name not in columns]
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
