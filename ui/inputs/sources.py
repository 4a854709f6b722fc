"""Opening a layer for reading. Call it on the layer's thread; any thread may use what it returns."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, Union

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ...pcenter_core import PCenterError
from ..translation import tr
from .attributes import Column, columns_of
from .formats import LayerFile, fault_of, file_of, other_layers_note, path_of, unread_rows


@dataclass(frozen=True, eq=False)
class LayerPart:
    """The features of a layer that Processing has narrowed to a selection, a number or an expression."""

    layer: QgsVectorLayer
    features: QgsProcessingFeatureSource
    is_selection: bool


Source = Union[QgsVectorLayer, LayerPart]


@dataclass(frozen=True, eq=False)
class OpenLayer:
    """`count` is how many features there should be, or negative if unknown.

    `columns` are the fields that are read. `name_column` is an index into them, or -1 for none.
    `amount_columns` has the index of each field of amounts that the layer has, by its option's key.
    `column_texts` has the text of the columns of amounts beyond a selection too.
    `other_layers` is a note on what else the file holds, or empty.
    """

    name: str
    crs: QgsCoordinateReferenceSystem
    features: Callable[[], Iterable[QgsFeature]]
    count: int
    is_selection: bool
    columns: tuple[Column, ...]
    name_column: int
    amount_columns: dict[str, int]
    column_texts: dict[int, Iterable[Any]]
    file: LayerFile | None
    unread_rows: int
    other_layers: str

    @property
    def empty_message(self) -> str:
        if self.is_selection:
            return tr(
                "No features are selected in '{}'. Select some, or untick 'Selected features only'."
            ).format(self.name)
        advice = self.other_layers or tr("Check its filter, and that its file is complete.")
        return tr("'{}' has no features.").format(self.name) + " " + advice

    def wrong_shapes(self, rule: str, advice: str) -> PCenterError:
        """The file's other layers, if it has any, are the likelier way out."""
        fault = tr("{}, and '{}' holds other shapes.").format(rule, self.name)
        return PCenterError(f"{fault} {self.other_layers or advice}")


def open_layer(
    source: Source,
    *,
    selected_only: bool = False,
    has_attributes: bool = True,
    name_field: str = "",
    **amount_fields: str,
) -> OpenLayer:
    """The features as the user sees them: filtered, and with unsaved edits."""
    layer = layer_of(source)
    _require_geometry(layer)
    fields = layer.fields()
    amounts = {
        key: at for key, name in amount_fields.items() if name and (at := fields.lookupField(name)) >= 0
    }
    request = QgsFeatureRequest() if has_attributes else QgsFeatureRequest().setNoAttributes()
    if isinstance(source, LayerPart):
        count, selected_only = source.features.featureCount(), source.is_selection
    else:
        if selected_only:
            request.setFilterFids(layer.selectedFeatureIds())
        count = layer.selectedFeatureCount() if selected_only else layer.featureCount()
    is_part = selected_only or isinstance(source, LayerPart)
    texts = [column for column in amounts.values() if not fields.at(column).isNumeric()]
    return OpenLayer(
        name=name_of(layer),
        # QGIS calls a layer of geometry collections not spatial, and gives it no CRS unless the user does.
        crs=layer.crs() if layer.isSpatial() or layer.crs().isValid() else layer.dataProvider().crs(),
        features=features_of(source, request),
        count=count,
        is_selection=selected_only,
        columns=columns_of(fields) if has_attributes else (),
        name_column=fields.lookupField(name_field) if name_field else -1,
        amount_columns=amounts,
        column_texts={column: layer.uniqueValues(column) for column in texts if is_part},
        file=file_of(layer, is_part),
        unread_rows=0 if is_part else unread_rows(layer),
        other_layers=other_layers_note(layer),
    )


def features_of(source: Source, request: QgsFeatureRequest) -> Callable[[], Iterable[QgsFeature]]:
    if not isinstance(source, LayerPart):
        return partial(QgsVectorLayerFeatureSource(source).getFeatures, request)
    # Processing would skip invalid polygons or give up; they are repaired later.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    return partial(source.features.getFeatures, request, unchecked)


def layer_of(source: Source) -> QgsVectorLayer:
    return source.layer if isinstance(source, LayerPart) else source


def name_of(layer: QgsVectorLayer) -> str:
    """Processing gives no name to a layer that it opens from a provider's address."""
    return layer.name() or (path.name if (path := path_of(layer)) else tr("unnamed layer"))


def why_unreadable(layer: QgsVectorLayer) -> str:
    """Empty if the layer can be read."""
    advice = fault_of(layer)
    if not advice and not layer.isValid():
        advice = tr("Repair its data source, or add the layer again.")
    return advice and tr("'{}' cannot be read.").format(name_of(layer)) + " " + advice


def _require_geometry(layer: QgsVectorLayer) -> None:
    if message := why_unreadable(layer):
        raise PCenterError(message)
    if layer.wkbType() != QgsWkbTypes.Type.NoGeometry:
        return
    file = file_of(layer)
    if file is not None and (fault := file.geometry_fault(any_empty=True)):
        raise PCenterError(tr("No feature of '{}' has a geometry.").format(name_of(layer)) + " " + fault)
    if file is not None and file.driver.startswith("GeoJSON"):
        advice = tr(
            "Check each feature's 'geometry' in the file: its 'type' and its 'coordinates'. If the "
            "coordinates are among the fields, run 'Create points layer from table'."
        )
    else:
        advice = other_layers_note(layer) or tr(
            "Run 'Create points layer from table' on it, or add it with Layer > Add Layer > Add Delimited "
            "Text Layer, choosing its X and Y fields, its decimal separator and its CRS."
        )
    raise PCenterError(tr("'{}' is a table without geometry.").format(name_of(layer)) + " " + advice)
