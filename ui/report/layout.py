"""A print layout of one answer, and its PDF. Layouts work only on the main thread."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsLayoutSize,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QLocale, QRectF

from ..answers.answer import Answer
from ..geometry import is_planar
from ..outputs import summary
from ..outputs.files.drafts import draft_of, require_writable, write_failure
from ..outputs.files.export import export_layer
from ..outputs.grids.sites import site_table
from ..outputs.tables import Drawing
from ..translation import tr
from . import layout_items as items
from .backdrop import fitted
from .flat_map import FlatMap, credits_of, flat_map, legend_layers
from .heading import Heading

# Millimetres.
_A4, _LETTER = (210.0, 297.0), (215.9, 279.4)
_MARGIN, _GAP, _SIDEBAR_WIDTH = 14.0, 4.0, 58.0
_LOWEST_MAP, _SCALE_BAR_WIDTH = 80.0, 50.0
# A region this much higher than wide has the words beside it.
_TALL = 1.25
# The site table starts on the second page, if it would leave the map less than this of the first.
_LEAST_MAP_FRACTION = 0.3
_DPI = 200


def add_layout(
    project: QgsProject,
    answer: Answer,
    drawing: Drawing,
    heading: Heading,
    backdrop: Sequence[QgsMapLayer] = (),
    models: Mapping[str, QgsVectorLayer] | None = None,
) -> QgsPrintLayout:
    """A new layout in the project, on copies of the layers, so that no later answer changes its map."""
    flat, manager = flat_map(drawing, models), project.layoutManager()
    wanted = f"{heading.shown_title} ({summary.title(answer)})"
    names = (f"{wanted} {number}" if number > 1 else wanted for number in count(1))
    name = next(name for name in names if manager.layoutByName(name) is None)
    under = fitted(backdrop, flat)
    layout = _compose(project, answer, drawing, heading, flat, under)
    copies = {f"backdrop_{number}": layer for number, layer in enumerate(under) if layer not in backdrop}
    _attach(project, {**flat.layers, **copies}, flat.crs, name)
    layout.setName(name)
    manager.addLayout(layout)
    return layout


def write_pdf(
    path: str | Path, answer: Answer, drawing: Drawing, heading: Heading, backdrop: Sequence[QgsMapLayer] = ()
) -> None:
    """The PDF alone, with no trace in the user's project."""
    project, flat = QgsProject(), flat_map(drawing)
    under = fitted(backdrop, flat)
    export_pdf(path, _compose(project, answer, drawing, heading, flat, under))


def export_pdf(path: str | Path, layout: QgsPrintLayout) -> None:
    target = Path(path)
    require_writable(target)
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    # The project's own title and author would contradict those on the page.
    settings.exportMetadata = settings.appendGeoreference = False
    with draft_of(target) as draft:
        status = QgsLayoutExporter(layout).exportToPdf(str(draft), settings)
        # On a full disk Qt cuts the file short and reports success.
        if status != QgsLayoutExporter.ExportResult.Success or b"%%EOF" not in draft.read_bytes()[-32:]:
            raise write_failure(target, tr("QGIS could not finish the PDF"), tr("The disk may be full."))


def _attach(
    project: QgsProject, layers: Mapping[str, QgsVectorLayer], crs: QgsCoordinateReferenceSystem, name: str
) -> None:
    """Moves the layers into files that are saved with the project: a memory layer would reopen empty."""
    files = {key: project.createAttachedFile(f"{key}.gpkg") for key in layers}
    for key, layer in layers.items():
        export_layer(files[key], layer)
    group = project.layerTreeRoot().addGroup(tr("Print layout: {}").format(name))
    group.setItemVisibilityChecked(False)
    group.setExpanded(False)
    for key, layer in layers.items():
        layer.setDataSource(files[key], tr("{} (print)").format(layer.name()), "ogr")
        layer.setCrs(crs)
        layer.setReadOnly(True)
        project.addMapLayer(layer, False)
        group.addLayer(layer)


def _compose(
    project: QgsProject,
    answer: Answer,
    drawing: Drawing,
    heading: Heading,
    flat: FlatMap,
    backdrop: Sequence[QgsMapLayer],
) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.renderContext().setDpi(_DPI)
    paper = _LETTER if QLocale().name()[-2:] in ("US", "CA") else _A4
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(*paper))
    page = QRectF(0, 0, *paper).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
    free, (grid, text_columns) = QRectF(page), site_table(answer, drawing)
    items.add_label(layout, free, "title", heading.shown_title, 18, items.ACCENT, bold=True)
    items.add_label(layout, free, "author", heading.byline, 9, items.MUTED)
    items.add_label(layout, free, "question", summary.question_text(answer), 9.5)
    small_print = _small_print(answer, flat, backdrop)
    footer = items.add_label(layout, QRectF(page), "small print", small_print, 6.5, items.MUTED)
    free.setBottom(page.bottom() - footer.rect().height() - 1)
    footer.attemptMoveBy(0, page.height() - footer.rect().height())

    shape = flat.extent.height() / flat.extent.width()
    is_tall = shape > _TALL
    width = free.width() - (_SIDEBAR_WIDTH + _GAP if is_tall else 0)
    words = _add_words(layout, answer, legend_layers(flat, backdrop), free, is_tall)
    words_height = max(item.sceneBoundingRect().bottom() for item in words) - free.top()
    room = free.height() - _GAP - (0 if is_tall else words_height + _GAP)
    over_table = room - items.table_height(grid, free.width())
    if over_table >= max(_LEAST_MAP_FRACTION * paper[1], words_height if is_tall else 0):
        room = over_table
    frame = QRectF(free.x(), free.y(), width, min(max(width * shape, _LOWEST_MAP), room))
    map_item = items.add_map(layout, flat, backdrop, frame)
    layout.itemById("legend").setLinkedMap(map_item)
    if flat.has_scale:
        corner = QRectF(frame.x() + 1.5, frame.bottom() - 9, _SCALE_BAR_WIDTH, 7)
        items.add_scale_bar(layout, map_item, flat, answer.question.unit, corner)
    for item in () if is_tall else words:
        item.attemptMoveBy(0, frame.height() + _GAP)
    taken = max(frame.height(), words_height) if is_tall else frame.height() + _GAP + words_height
    items.add_table(layout, grid, text_columns, free.adjusted(0, taken + _GAP - 1, 0, 0), page)
    _number_pages(layout, heading, page)
    return layout


def _add_words(
    layout: QgsPrintLayout, answer: Answer, layers: Sequence[QgsVectorLayer], free: QRectF, as_sidebar: bool
) -> list[QgsLayoutItem]:
    """The answer, its guarantee and the legend, at the top of `free`."""
    sidebar = free.adjusted(free.width() - _SIDEBAR_WIDTH, 0, 0, 0)
    column = sidebar if as_sidebar else free.adjusted(0, 0, -_SIDEBAR_WIDTH - _GAP, 0)
    return [
        items.add_label(layout, column, "answer", summary.headline(answer), 11.5, items.ACCENT, bold=True),
        items.add_label(layout, column, "findings", " ".join(summary.details(answer)[:-1]), 8.5),
        items.add_label(layout, column, "guarantee", summary.guarantee(answer), 8, tinted=True),
        items.add_legend(layout, layers, sidebar),
    ]


def _small_print(answer: Answer, flat: FlatMap, backdrop: Sequence[QgsMapLayer]) -> str:
    parts = [summary.details(answer)[-1], summary.assumptions(answer), *answer.all_notes]
    if flat.has_scale and not is_planar(flat.crs):
        parts.append(tr("North is up, and the scale is true, at the middle of the sites."))
    return " ".join([*parts, *credits_of(backdrop)])


def _number_pages(layout: QgsPrintLayout, heading: Heading, page: QRectF) -> None:
    pages = layout.pageCollection()
    for number in range(1, pages.pageCount()):
        text = tr("Sites, page {page} of {pages}").format(page=number + 1, pages=pages.pageCount())
        box = QRectF(page.x(), pages.page(number).pos().y() + page.bottom() + 1, page.width(), 0)
        items.add_label(layout, box, f"page {number + 1}", f"{text} · {heading.shown_title}", 7, items.MUTED)
