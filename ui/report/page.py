"""One self-contained HTML page that tells a result to someone without QGIS."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date
from html import escape
from pathlib import Path

from qgis.core import QgsMapLayer
from qgis.PyQt.QtCore import QBuffer, QIODevice

from ..answers.answer import Answer
from ..inputs.request import EVALUATE, FEWEST, TRADEOFF
from ..outputs import styles, summary, tables
from ..outputs.drafts import draft_of, require_writable
from ..outputs.layers import hidden_keys, layer_name
from ..outputs.rows import lacks_zones
from ..outputs.tables import Drawing
from ..translation import tr
from .chart import chart_of, to_svg
from .grids import Grid, curve_grid, input_rows, question_text, site_grid
from .map_image import render_map

_STYLE = """
body { margin: 0; background: #eef1f4; color: #1f2a33; font: 15px/1.55 system-ui, sans-serif; }
main { max-width: 820px; margin: 24px auto; padding: 40px 48px; background: #fff;
  border-top: 5px solid #1565c0; }
h1 { margin: 4px 0 14px; font-size: 32px; line-height: 1.2; color: #0d3f7a; }
h2 { margin: 34px 0 8px; font-size: 17px; page-break-after: avoid; }
p { margin: 8px 0; }
.eyebrow { margin: 0 0 14px; font-size: 12px; letter-spacing: .08em; text-transform: uppercase;
  color: #5c6b77; }
.question { margin: 0; font-size: 17px; color: #44535f; }
.promise { margin: 16px 0; padding: 10px 16px; background: #eef5fc; border-left: 3px solid #1565c0; }
figure { margin: 20px 0 0; page-break-inside: avoid; }
img { display: block; width: 100%; box-sizing: border-box; border: 1px solid #d8dee3; }
svg { display: block; width: 100%; font-size: 12px; } text { fill: #5c6b77; }
figcaption { margin-top: 6px; font-size: 13px; color: #44535f; }
figcaption span { display: inline-block; margin-right: 18px; } figcaption b { margin-right: 5px; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 6px 10px; border-bottom: 1px solid #e3e7eb; text-align: right; }
th { font-weight: 600; color: #44535f; } thead th { border-bottom-color: #90a0ab; vertical-align: bottom; }
th:first-child, td:first-child, .inputs td { text-align: left; } tr { page-break-inside: avoid; }
td { white-space: nowrap; } .wide { overflow-x: auto; } figure + .wide { margin-top: 18px; }
.inputs th { width: 32%; vertical-align: top; } .inputs td { white-space: normal; overflow-wrap: anywhere; }
footer { margin-top: 36px; font-size: 12px; color: #5c6b77; }
@media (max-width: 700px) { main { margin: 0; padding: 20px; } }
@media print { body { background: none; } main { margin: 0; padding: 12px 0; } }
"""
_MAP_KEYS = {
    tables.CENTERS: ("●", styles.NEW),
    tables.EXISTING: ("■", styles.EXISTING),
    tables.FARTHEST: ("▲", styles.UNCOVERED),
    tables.EXTRA_POINTS: ("◆", styles.EXTRA),
    tables.UNCOVERED: ("■", styles.UNCOVERED),
}


def write_report(
    path: str | Path, answer: Answer, drawing: Drawing, backdrop: Sequence[QgsMapLayer] = ()
) -> None:
    """`backdrop` is drawn under the result; with any, call this on the thread of those layers."""
    target = Path(path)
    require_writable(target)
    page = _page(answer, drawing, backdrop)
    with draft_of(target) as draft:
        draft.write_text(page, encoding="utf-8")


def _page(answer: Answer, drawing: Drawing, backdrop: Sequence[QgsMapLayer]) -> str:
    *findings, measuring = summary.details(answer)
    inputs = (f"<tr>{_tag('th', label)}{_tag('td', text)}</tr>" for label, text in input_rows(answer))
    body = [
        _tag("p", tr("P-Center report, {}").format(date.today().isoformat()), "eyebrow"),
        _tag("p", question_text(answer), "question"),
        _tag("h1", summary.headline(answer)),
        _tag("p", " ".join(findings)),
        _map(answer, drawing, backdrop),
        _tag("p", _promise(answer), "promise"),
        _chart(answer, drawing),
        _grid(curve_grid(answer)) if answer.question.kind == TRADEOFF else "",
        _tag("h2", tr("Sites")),
        _grid(site_grid(answer, drawing)),
        _tag("h2", tr("Inputs and settings")),
        f'<table class="inputs">{"".join(inputs)}</table>',
        _tag("h2", tr("Notes on the data")) if answer.notes else "",
        *(_tag("p", note) for note in answer.notes),
        _tag("footer", f"{measuring} {_small_print(answer)}"),
    ]
    return (
        '<!DOCTYPE html>\n<html><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{_tag('title', summary.title(answer))}<style>{_STYLE}</style></head>\n<body><main>\n"
        + "\n".join(filter(None, body))
        + "\n</main></body></html>\n"
    )


def _promise(answer: Answer) -> str:
    if answer.question.kind == EVALUATE:
        return tr(
            "The farthest distance is computed over all of the demand. It is not an estimate from a sample."
        )
    if answer.question.kind == FEWEST:
        return tr(
            "The guarantee: these centers reach all of the demand, not only a sample of it, and no method "
            "can do so with fewer than the lower bound."
        )
    return tr(
        "The guarantee: these circles cover all of the demand, not only a sample of it, and no method can "
        "find a placement that beats the lower bound. The best possible radius lies between the two."
    )


def _small_print(answer: Answer) -> str:
    text = tr("Distances are in a straight line, not along roads, and no site has a capacity.")
    return text if answer.planar else f"{text} {tr('Latitudes and longitudes are in WGS 84.')}"


def _map(answer: Answer, drawing: Drawing, backdrop: Sequence[QgsMapLayer]) -> str:
    png = QBuffer()
    png.open(QIODevice.OpenModeFlag.WriteOnly)
    render_map(drawing, backdrop, unit=answer.question.unit).save(png, "PNG")
    keys = [
        (*_MAP_KEYS[key], layer_name(table))
        for key, table in drawing.tables.items()
        if key in _MAP_KEYS and key not in hidden_keys(drawing.tables)
    ]
    if tables.CIRCLES in drawing.tables:
        radius = drawing.tables[tables.CIRCLES].records()[0].get("radius") or 0.0
        color = styles.NEW if tables.CENTERS in drawing.tables else styles.EXISTING
        keys.append(("◯", color, tr("Circles of {}").format(summary.format_plain(answer, radius))))
    keys.append(("", "inherit", tr("Colors show the nearest site")))
    source = "data:image/png;base64," + bytes(png.data().toBase64()).decode()
    return f'<figure><img alt="{escape(tr("Map of the sites"))}" src="{source}">{_legend(keys)}</figure>'


def _chart(answer: Answer, drawing: Drawing) -> str:
    """That of an evaluation is made from the zones."""
    if answer.result is None and lacks_zones(drawing.tables.values()):
        return ""
    chart = chart_of(answer, drawing)
    legend = _legend(("━", line.color, line.label) for line in chart.lines)
    return f"{_tag('h2', chart.title)}<figure>{to_svg(chart)}{legend}</figure>"


def _legend(keys: Iterable[tuple[str, str, str]]) -> str:
    spans = (
        f'<span><b style="color: {color}">{sign}</b>{escape(label)}</span>' for sign, color, label in keys
    )
    return f"<figcaption>{''.join(spans)}</figcaption>"


def _grid(grid: Grid) -> str:
    head = "".join(_tag("th", heading) for heading in grid[0])
    rows = "\n".join(f"<tr>{''.join(_tag('td', cell) for cell in row)}</tr>" for row in grid[1:])
    return f'<div class="wide"><table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>'


def _tag(name: str, text: str, style: str = "") -> str:
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{escape(text)}</{name}>"
