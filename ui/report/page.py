"""One self-contained HTML page that tells a result to someone without QGIS."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from pathlib import Path

from qgis.core import QgsMapLayer
from qgis.PyQt.QtCore import QBuffer, QIODevice, QSize
from qgis.PyQt.QtGui import QImage

from ..answers.answer import Answer
from ..outputs import summary
from ..outputs.charts import curve_chart, history_chart, reach_chart, share_chart
from ..outputs.files.drafts import draft_of, require_writable
from ..outputs.grids.answer import curve_grid, input_rows
from ..outputs.grids.scenarios import Scenario, scenario_grid
from ..outputs.grids.sites import Grid, attribute_grid, closure_grid, site_table
from ..outputs.plot import Chart, Plot
from ..outputs.tables import Drawing
from ..translation import tr
from .flat_map import credits_of, flat_map, legend_entries, legend_layers
from .heading import Heading
from .map_image import map_image

_NO_HEADING = Heading()
_CHART_SIZE, _KEY_SIZE = (800, 280), QSize(20, 20)
_STYLE = """
body { margin: 0; background: #eef1f4; color: #1f2a33; font: 15px/1.55 system-ui, sans-serif; }
main { max-width: 820px; margin: 24px auto; padding: 40px 48px; background: #fff;
  border-top: 5px solid #1565c0; }
h1 { margin: 0 0 4px; overflow-wrap: anywhere; font-size: 32px; line-height: 1.2; color: #0d3f7a; }
h2 { margin: 34px 0 8px; font-size: 17px; page-break-after: avoid; }
p { margin: 8px 0; }
.byline { margin: 0 0 18px; color: #5c6b77; }
.answer { font-size: 21px; font-weight: 600; color: #0d3f7a; }
.question { margin: 0; font-size: 17px; color: #44535f; }
.promise { margin: 16px 0; padding: 10px 16px; background: #eef5fc; border-left: 3px solid #1565c0; }
figure { margin: 20px 0 0; page-break-inside: avoid; }
img { display: block; width: 100%; box-sizing: border-box; border: 1px solid #d8dee3; }
svg { display: block; width: 100%; }
figcaption { margin-top: 6px; font-size: 13px; color: #44535f; }
figcaption img { display: inline; width: 20px; border: 0; margin-right: 5px; vertical-align: middle; }
figcaption span { display: inline-block; margin-right: 18px; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 6px 10px; border-bottom: 1px solid #e3e7eb; text-align: right; }
th { font-weight: 600; color: #44535f; } thead th { border-bottom-color: #90a0ab; vertical-align: bottom; }
.words, .inputs th, .inputs td { text-align: left; } tr { page-break-inside: avoid; }
td { white-space: nowrap; } td.words { white-space: normal; overflow-wrap: break-word; max-width: 18em; }
.sites table { font-size: 13px; } .sites th, .sites td { padding: 5px 6px; }
.attributes td:last-child { max-width: 36em; }
.wide { overflow-x: auto; } figure + .wide { margin-top: 18px; }
.inputs th { width: 32%; vertical-align: top; } .inputs td { white-space: normal; overflow-wrap: anywhere; }
footer { margin-top: 36px; font-size: 12px; color: #5c6b77; }
@media (max-width: 700px) { main { margin: 0; padding: 20px; } }
@media print { body { background: none; } main { margin: 0; padding: 12px 0; } }
"""


def write_report(
    path: str | Path,
    answer: Answer,
    drawing: Drawing,
    backdrop: Sequence[QgsMapLayer] = (),
    heading: Heading = _NO_HEADING,
    scenarios: Sequence[Scenario] = (),
) -> None:
    """`backdrop` is drawn under the result; with any, call this on the thread of those layers."""
    require_writable(Path(path))
    *findings, measuring = summary.details(answer)
    inputs = "".join(f"<tr>{_tag('th', label)}{_tag('td', text)}</tr>" for label, text in input_rows(answer))
    body = [
        _tag("h1", heading.shown_title),
        _tag("p", heading.byline, "byline"),
        _tag("p", summary.question_text(answer), "question"),
        _tag("p", summary.headline(answer), "answer"),
        _map(answer, drawing, backdrop),
        _section(tr("Sites"), _grid(*site_table(answer, drawing), style="sites")),
        _section(tr("More about the sites"), _grid(attribute_grid(drawing), 3, style="sites attributes")),
        _section(
            tr("Findings"), _tag("p", " ".join(findings)), _tag("p", summary.guarantee(answer), "promise")
        ),
        _section(
            answer.unit.worded(tr("{Distance} to a site")),
            _grid(summary.figure_grid(answer)),
            _chart(share_chart(answer)),
        ),
        _section(tr("What one more center buys"), _chart(curve_chart(answer)), _grid(curve_grid(answer))),
        _section(tr("If a site closes"), _grid(closure_grid(answer, drawing))),
        _section(tr("How far each site must reach"), _chart(reach_chart(answer, drawing))),
        _section(tr("Scenarios"), _grid(scenario_grid(scenarios)) if len(scenarios) > 1 else ""),
        _section(tr("Inputs and settings"), f'<table class="inputs">{inputs}</table>'),
        _section(tr("Notes on the data"), *(_tag("p", note) for note in answer.all_notes)),
        _section(tr("How the bounds closed"), _chart(history_chart(answer))),
        _tag("footer", " ".join((measuring, summary.assumptions(answer), *credits_of(backdrop)))),
    ]
    page = (
        '<!DOCTYPE html>\n<html><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{_tag('title', heading.shown_title)}<style>{_STYLE}</style></head>\n<body><main>\n"
        + "\n".join(filter(None, body))
        + "\n</main></body></html>\n"
    )
    with draft_of(Path(path)) as draft:
        draft.write_text(page, encoding="utf-8")


def _section(title: str, *parts: str) -> str:
    """Nothing, if it has nothing to show."""
    return _tag("h2", title) + "".join(parts) if any(parts) else ""


def _map(answer: Answer, drawing: Drawing, backdrop: Sequence[QgsMapLayer]) -> str:
    flat = flat_map(drawing)
    image = _image(map_image(flat, backdrop, unit=answer.question.unit), tr("Map of the sites"))
    keys = "".join(
        f"<span>{_image(entry.symbol().asImage(_KEY_SIZE), '')}{escape(name)}</span>"
        for layer in legend_layers(flat, backdrop)
        for entry, name in legend_entries(layer)
        if entry.symbol() is not None
    )
    return f"<figure>{image}<figcaption>{keys}</figcaption></figure>"


def _image(image: QImage, description: str) -> str:
    png = QBuffer()
    png.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(png, "PNG")
    encoded = bytes(png.data().toBase64()).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{encoded}">'


def _chart(chart: Chart | None) -> str:
    return "" if chart is None else f"<figure>{Plot(chart, *_CHART_SIZE, font_size=13).svg()}</figure>"


def _grid(grid: Grid, words: int = 1, *, style: str = "") -> str:
    """The columns after the first `words` hold figures."""
    if len(grid) < 2:
        return ""

    def row(tag: str, cells: list[str]) -> str:
        tagged = (_tag(tag, text, "words" if number < words else "") for number, text in enumerate(cells))
        return f"<tr>{''.join(tagged)}</tr>"

    head, rows = row("th", grid[0]), "\n".join(row("td", cells) for cells in grid[1:])
    return f'<div class="wide {style}"><table><thead>{head}</thead><tbody>{rows}</tbody></table></div>'


def _tag(name: str, text: str, style: str = "") -> str:
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{escape(text)}</{name}>"
