"""The small widgets that need QGIS: pickers of layers and fields, and buttons with its icons."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import Qgis, QgsApplication, QgsFields, QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QToolButton, QWidget

from ...translation import tr
from .widgets import column, narrow, order_tabs, row

_Filter = QgsMapLayerProxyModel.Filter
# Moved in QGIS 3.34.
_Filters = Qgis.LayerFilters if hasattr(Qgis, "LayerFilters") else QgsMapLayerProxyModel.Filters
_SHAPES = {
    # Tables are listed so that a user who chooses one is told how to make points of it.
    "point": _Filter.PointLayer | _Filter.NoGeometry,
    "line": _Filter.LineLayer,
    "polygon": _Filter.PolygonLayer,
}


def icon_button(name: str, icon: str, tip: str, checkable: bool = False) -> QToolButton:
    made = QToolButton(objectName=f"pcenter_{name}", toolTip=tip, accessibleName=tip, checkable=checkable)
    made.setIcon(QgsApplication.getThemeIcon(icon))
    made.setAutoRaise(True)
    return made


class LayerPicker(QgsMapLayerComboBox):
    setting_changed = pyqtSignal()

    def __init__(self, shape: str, nothing: str) -> None:
        super().__init__()
        self.setFilters(_Filters(_SHAPES.get(shape, _Filter.VectorLayer)))
        self.setAllowEmptyLayer(True, nothing)
        self.setLayer(None)
        narrow(self)
        self._announced = ""
        self.currentIndexChanged.connect(self._announce)
        self.model().rowsAboutToBeRemoved.connect(self._clear_if_removed)

    def setting(self) -> str:
        layer = self.currentLayer()
        return "" if layer is None else layer.id()

    def set_setting(self, layer_id: str) -> None:
        self.setLayer(QgsProject.instance().mapLayer(layer_id))
        if self.setting() != layer_id:
            self.setCurrentIndex(0)

    def _clear_if_removed(self, _parent: object, first: int, last: int) -> None:
        """Left to itself, the box would move on to a neighbouring layer that nobody chose."""
        if first <= self.currentIndex() <= last:
            self.setCurrentIndex(0)

    def _announce(self) -> None:
        """QGIS also signals when other layers come and go."""
        if self.setting() != self._announced:
            self._announced = self.setting()
            self.setting_changed.emit()


class LayersPicker(QWidget):
    """One picker, and more on request."""

    setting_changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._pickers: list[LayerPicker] = []
        self._rows = column(self)
        more = icon_button("add_layer", "/symbologyAdd.svg", tr("Add another layer to the demand"))
        more.clicked.connect(self._add_removable)
        self._add(more)

    def setting(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (picker.setting() for picker in self._pickers))))

    def set_setting(self, layer_ids: list[str]) -> None:
        for picker in self._pickers[1:]:
            self._remove(picker)
        self._pickers[0].set_setting(layer_ids[0] if layer_ids else "")
        for layer_id in layer_ids[1:]:
            self._add_removable().set_setting(layer_id)

    def _add_removable(self) -> LayerPicker:
        fewer = icon_button("remove_layer", "/symbologyRemove.svg", tr("Take this layer out of the demand"))
        picker = self._add(fewer)
        picker.setExceptedLayerList(self._pickers[0].exceptedLayerList())
        fewer.clicked.connect(lambda: self._remove(picker))
        return picker

    def _add(self, beside: QWidget) -> LayerPicker:
        picker = LayerPicker("any", tr("Choose a layer…"))
        picker.setObjectName(f"pcenter_demand_{len(self._pickers) + 1}")
        picker.setToolTip(tr("The demand: every part of these areas, lines or points is covered"))
        picker.setting_changed.connect(self.setting_changed)
        self._rows.addWidget(row(picker, beside, stretch=0))
        order_tabs(self)
        self._pickers.append(picker)
        return picker

    def _remove(self, picker: LayerPicker) -> None:
        self._pickers.remove(picker)
        picker.blockSignals(True)
        picker.setLayer(None)
        picker.parentWidget().hide()
        picker.parentWidget().deleteLater()
        self.setting_changed.emit()


class FieldPicker(QgsFieldComboBox):
    """Offers the fields of whichever layers `source` gives at the time."""

    def __init__(self, source: Callable[[], list[QgsVectorLayer]]) -> None:
        super().__init__()
        self._source = source
        self.setAllowEmptyFieldName(True)
        narrow(self)

    def offer_fields(self) -> None:
        fields = QgsFields()
        for layer in self._source():
            for field in layer.fields():
                fields.append(field)
        if fields.names() != self.fields().names():
            chosen = self.currentField()
            self.blockSignals(True)
            self.setFields(fields)
            self.setField(chosen)
            self.blockSignals(False)
            if self.currentField() != chosen:
                self.currentIndexChanged.emit(self.currentIndex())
