"""Putting a table's rows into a memory layer: all at once, or in slices between which QGIS responds."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsFeature, QgsFields, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from ...compat import make_field
from ...geometry import from_wkb
from ...inputs.attributes import field_value
from ..tables import Table

# So many rows take about a twentieth of a second.
SLICE = 2000
_TIMER = "pcenter_filling"


def fields_of(table: Table) -> QgsFields:
    fields = QgsFields()
    for column in table.columns:
        fields.append(make_field(*column))
    return fields


def feature_slices(table: Table) -> Iterator[list[QgsFeature]]:
    fields = fields_of(table)
    kinds = [column.kind for column in table.columns]
    for first in range(0, len(table.rows), SLICE):
        features = []
        for wkb, values in table.rows[first : first + SLICE]:
            feature = QgsFeature(fields)
            feature.setAttributes(list(map(field_value, kinds, values)) if table.carried else values)
            feature.setGeometry(from_wkb(wkb))
            features.append(feature)
        yield features


def fill_layer(layer: QgsVectorLayer, table: Table | None, gradually: bool = False) -> None:
    """Replaces the features. `gradually` leaves all but the first slice to the event loop."""
    for timer in layer.findChildren(QTimer, _TIMER):
        sip.delete(timer)
    layer.removeSelection()
    layer.dataProvider().truncate()
    slices = iter(()) if table is None else feature_slices(table)
    for features in slices:
        layer.dataProvider().addFeatures(features)
        if gradually and len(features) == SLICE:
            _add_later(layer, slices)
            break
    _announce(layer)


def _add_later(layer: QgsVectorLayer, slices: Iterator[list[QgsFeature]]) -> None:
    """The timer is the layer's child, and so ends with it."""
    timer = QTimer(layer, objectName=_TIMER, interval=0)

    def add() -> None:
        # A layer that was made permanent meanwhile is the user's file.
        if layer.providerType() == "memory" and (features := next(slices, None)):
            layer.dataProvider().addFeatures(features)
        else:
            timer.stop()
            timer.deleteLater()
            _announce(layer)

    timer.timeout.connect(add)
    timer.start()


def _announce(layer: QgsVectorLayer) -> None:
    layer.updateExtents()
    layer.reload()  # for an open attribute table
    layer.triggerRepaint()
