"""A small study whose costs have nothing to do with the map, and its optima by enumeration."""

import zipfile
from itertools import combinations

import numpy as np
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QUrl

SITES = ["01", "02", "03", "04", "05"]
BASE = "Old"
TOWNS = [f"0{number}.10" for number in range(60, 69)]
PEOPLE = [10, 20, 30, 40, 50, 60, 70, 80, 90]
# A row for each candidate and then the existing site.
COSTS = np.random.default_rng(4).permutation(54).reshape(6, 9) + 1.5
COSTS[0, 3] = COSTS[5, 0] = np.inf


def optimum(p, rows=(), costs=COSTS):
    """With the sites in `rows` open too."""
    return min(costs[[*chosen, *rows]].min(axis=0).max() for chosen in combinations(range(len(SITES)), p))


def pairs(costs=COSTS):
    """Site, demand and cost, wherever there is a way."""
    return [
        (site, town, float(cost))
        for site, row in zip([*SITES, BASE], costs)
        for town, cost in zip(TOWNS, row)
        if np.isfinite(cost)
    ]


def csv_text(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def csv_layer(folder, text, provider="ogr", encoding="utf-8"):
    """GDAL reads every cell as text, and QGIS's own reader makes numbers of whatever it can."""
    path = folder / f"costs-{len(list(folder.iterdir()))}.csv"
    path.write_text(text, encoding=encoding)
    address = str(path) if provider == "ogr" else QUrl.fromLocalFile(str(path)).toString() + "?geomType=none"
    return QgsVectorLayer(address, "costs", provider)


def xlsx_layer(folder, rows):
    """Written by hand, since GDAL's own sheets always start with a row of text."""

    def cell(at, value):
        if isinstance(value, str):
            return f'<c r="{at}" t="inlineStr"><is><t>{value}</t></is></c>'
        return "" if value is None else f'<c r="{at}"><v>{value}</v></c>'

    sheet = "".join(
        f'<row r="{n}">{"".join(cell(letter + str(n), value) for letter, value in zip("ABCDEF", row))}</row>'
        for n, row in enumerate(rows, 1)
    )
    parts = {
        "[Content_Types].xml": '<Types><Override ContentType="application/'
        'vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"/></Types>',
        "xl/workbook.xml": '<workbook><sheets><sheet name="costs" r:id="a"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": '<Relationships><Relationship Id="a" Type="http://schemas.openxmlformats'
        '.org/officeDocument/2006/relationships/worksheet" Target="sheet.xml"/></Relationships>',
        "xl/sheet.xml": f"<worksheet><sheetData>{sheet}</sheetData></worksheet>",
    }
    with zipfile.ZipFile(folder / "costs.xlsx", "w") as book:
        for name, text in parts.items():
            book.writestr(name, text)
    return QgsVectorLayer(str(folder / "costs.xlsx"), "costs")


def study_layers(make_layer, crs="EPSG:32636"):
    """The towns, the candidates and the existing site."""
    towns = [f"POINT({500000 + 1000 * (n % 3)} {1000 * (n // 3)})" for n in range(len(TOWNS))]
    lots = [f"POINT({499700 + 600 * n} 500)" for n in range(len(SITES))]
    return (
        make_layer(towns, crs, "towns", code=TOWNS, people=PEOPLE),
        make_layer(lots, crs, "lots", ref=SITES),
        make_layer("POINT(501000 1500)", crs, "base", ref=[BASE]),
    )
