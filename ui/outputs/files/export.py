"""Writing results to files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsMapLayer,
    QgsProject,
    QgsReadWriteContext,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDateTime
from qgis.PyQt.QtXml import QDomDocument

from ....pcenter_core import PCenterError
from ...answers.answer import Answer
from ...geometry import qgis_crs
from ...translation import tr
from ..layers.fields import describe_fields
from ..layers.making import make_layers, memory_layer
from ..tables import KEYS, Drawing
from .drafts import gdal_draft_of, require_writable, write_failure
from .record import RECORD, record_rows, table_names
from .spreadsheets import formula_guard, layer_options

# Where QGIS looks for a GeoPackage's styles. Its own style writer would keep the draft open.
_STYLES = "layer_styles"
_STYLE_TARGET = ("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column")
_STYLE_TEXTS = (*_STYLE_TARGET, "styleName", "styleQML", "styleSLD", "description", "owner", "ui")
_STYLE_FIELDS = (
    *(f"{name}:string(0)" for name in _STYLE_TEXTS),
    "useAsDefault:boolean",
    "update_time:datetime",
)
_GEOMETRY_COLUMN = "geom"


def export_package(
    path: str | Path,
    answer: Answer,
    drawing: Drawing,
    project: QgsProject | None = None,
    styles: list[list[Any]] | None = None,
) -> None:
    """One GeoPackage with every layer, its style and the record. `styles` are from `style_rows`."""
    target = Path(path)
    require_package_target(target, project)
    contents = {
        **{key: _unstyled_layer(drawing, key) for key in drawing.tables},
        RECORD: _plain_table(("key:string(0)", "value:string(0)"), record_rows(answer, drawing)),
        _STYLES: _plain_table(_STYLE_FIELDS, style_rows(drawing, {}) if styles is None else styles),
    }
    with gdal_draft_of(target, "GPKG") as draft:
        for number, (name, layer) in enumerate(contents.items()):
            options = _options("GPKG", name)
            options.layerOptions = [f"GEOMETRY_NAME={_GEOMETRY_COLUMN}"]
            if number:
                options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
            _write(layer, draft, options, QgsCoordinateTransformContext(), target)


def style_rows(drawing: Drawing, layers: dict[str, QgsVectorLayer]) -> list[list[Any]]:
    """The styles of `layers`, and P-Center's own for the others. Call it where those layers live."""
    made = make_layers(drawing, first_rows=True)
    return [_style_row(key, layers.get(key, layer)) for key, layer in made.items() if layer.isSpatial()]


def _unstyled_layer(drawing: Drawing, key: str) -> QgsVectorLayer:
    """With its aliases, which newer versions of QGIS write into the file's own fields."""
    layer = memory_layer(drawing.tables[key], qgis_crs(drawing.crs))
    describe_fields(layer, drawing.tables[key])
    return layer


def export_layer(
    path: str | Path, layer: QgsVectorLayer, project: QgsProject | None = None, driver: str = ""
) -> None:
    """In any format that QGIS writes: by the file's extension, unless GDAL's `driver` is named."""
    target = Path(path)
    driver = driver or (QgsVectorFileWriter.driverForExtension(target.suffix) if target.suffix else "")
    if not driver:
        raise PCenterError(
            tr("QGIS writes no format like '{}'. End the name in .gpkg, .shp, .geojson or .csv.").format(
                target.name
            )
        )
    require_writable(target, project)
    _require_no_others(target, {target.stem})
    options = _options(driver, target.stem)
    if (guard := formula_guard(driver)) is not None:
        options.fieldValueConverter = guard
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    options.layerOptions = layer_options(driver)
    if driver == "CSV" and layer.isSpatial():
        options.layerOptions = [*options.layerOptions, "GEOMETRY=AS_WKT"]
    if driver == "GPX":
        options.datasourceOptions = ["GPX_USE_EXTENSIONS=YES"]
    options.skipAttributeCreation = driver in ("DXF", "DGN")
    context = QgsCoordinateTransformContext() if project is None else project.transformContext()
    with gdal_draft_of(target, driver) as draft:
        _write(layer, draft, options, context, target)


def require_package_target(target: Path, project: QgsProject | None) -> None:
    if target.suffix.lower() != ".gpkg":
        raise PCenterError(tr("A GeoPackage's name ends in .gpkg, and '{}' does not.").format(target.name))
    require_writable(target, project)
    _require_no_others(target, {*KEYS, RECORD} if RECORD in table_names(target) else set())


def _require_no_others(target: Path, ours: set[str]) -> None:
    """People add layers to a GeoPackage, and would not expect an export to wipe them."""
    if others := sorted(table_names(target) - ours - {_STYLES}):
        raise PCenterError(
            tr(
                "'{file}' holds other layers ({layers}), which would be lost. Choose another file name."
            ).format(file=target.name, layers=", ".join(others[:5]))
        )


def _options(driver: str, name: str) -> QgsVectorFileWriter.SaveVectorOptions:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = driver, name, "UTF-8"
    return options


def _write(
    layer: QgsVectorLayer,
    draft: str,
    options: QgsVectorFileWriter.SaveVectorOptions,
    context: QgsCoordinateTransformContext,
    target: Path,
) -> None:
    status, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(layer, draft, context, options)
    if status != QgsVectorFileWriter.WriterError.NoError:
        raise write_failure(target, " ".join(message.replace(draft, target.name).split())[:300])


def _plain_table(fields: tuple[str, ...], rows: list[list[Any]]) -> QgsVectorLayer:
    layer = QgsVectorLayer("None?" + "&".join(f"field={field}" for field in fields), "", "memory")
    features = [QgsFeature(layer.fields()) for _ in rows]
    for feature, values in zip(features, rows):
        feature.setAttributes(values)
    layer.dataProvider().addFeatures(features)
    return layer


def _style_row(key: str, layer: QgsVectorLayer) -> list[Any]:
    document, categories = QDomDocument(), QgsMapLayer.StyleCategory
    wanted = categories.Symbology | categories.Labeling | categories.Fields | categories.Forms
    layer.exportNamedStyle(document, QgsReadWriteContext(), wanted)
    style = [key, _GEOMETRY_COLUMN, "P-Center", document.toString(), "", layer.name()]
    return ["", "", *style, "", "", True, QDateTime.currentDateTimeUtc()]
