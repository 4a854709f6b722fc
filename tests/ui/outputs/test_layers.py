import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pyproj import Geod
from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor
from shapely import wkb

from pcenter.pcenter_core import PCenterError
from pcenter.ui.answers.answer import Answer
from pcenter.ui.compat import FIELD_KINDS, kind_of
from pcenter.ui.dock.controllers.example import EXAMPLE_P, example_layer
from pcenter.ui.inputs.attributes import Column
from pcenter.ui.outputs.layers import styles
from pcenter.ui.outputs.layers.filling import fill_layer
from pcenter.ui.outputs.layers.making import add_group, make_layers, memory_layer
from pcenter.ui.outputs.summary import headline
from pcenter.ui.outputs.tables import Drawing, Table
from pcenter.ui.report.flat_map import flat_map
from pcenter.ui.report.map_image import map_image


def count_pixels(image, color):
    pixels = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), dtype=np.uint32)
    return int((pixels == QColor(color).rgba()).sum())


def test_the_example_gives_the_known_answer(read, ask):
    answer, _ = ask(read(example_layer(), selected_only=True), p=EXAMPLE_P)
    assert headline(answer) == "65.93 km, proven within 1%"


def test_a_group_of_named_layers_with_the_evidence_hidden(solved, project):
    layers = make_layers(solved[1])
    group = add_group(project, "Result", layers)
    assert [(node.name(), node.isVisible()) for node in group.findLayers()] == [
        ("Centers", True),
        ("Existing sites", True),
        ("Worst-served points", False),
        ("Points that prove the bound", False),
        ("Circles", True),
        ("Service zones", True),
    ]
    assert layers["centers"].labelsEnabled()
    assert [category.value() for category in layers["circles"].renderer().categories()] == ["new", "existing"]


def test_the_attributes_of_sites(solved, country):
    answer, drawing = solved
    layers = make_layers(drawing)
    sites = [*layers["centers"].getFeatures(), *layers["existing"].getFeatures()]
    assert [(site["id"], site["kind"]) for site in sites] == [(2, "new"), (3, "new"), (1, "existing")]
    assert [[site["longitude"], site["latitude"]] for site in sites[:2]] == answer.result.centers.tolist()
    assert {site["radius"] for site in sites} == {answer.result.radius}
    assert max(site["own_radius"] for site in sites) == pytest.approx(answer.result.radius, rel=1e-4)
    israel = wkb.loads(bytes(next(country("Israel").getFeatures()).geometry().densifyByCount(9).asWkb()))
    area = abs(Geod(ellps="WGS84").geometry_area_perimeter(israel)[0])
    assert sum(site["area"] for site in sites) == pytest.approx(area, rel=1e-4)
    assert [zone["area"] for zone in layers["zones"].getFeatures()] == [sites[n]["area"] for n in (2, 0, 1)]
    assert next(layers["farthest"].getFeatures())["distance"] == pytest.approx(answer.result.radius, rel=1e-3)


def test_mixed_demand_gets_a_zone_layer_for_each_kind(strip, make_layer, read, ask):
    others = [make_layer(shape, crs=None) for shape in ("LINESTRING(0 2, 4 2)", "POINT(0 -1)")]
    tables = ask(read(strip, *others), gap=0.05)[1].tables
    kinds = {key: table.kind for key, table in tables.items() if table.role == "zones"}
    assert kinds == {"zones": "MultiPolygon", "zones_lines": "MultiLineString", "zones_points": "MultiPoint"}
    totals = [sum(row[name] for row in tables["centers"].records()) for name in ("area", "length", "points")]
    assert totals == pytest.approx([4, 4, 1])


def test_weights_keep_plain_and_weighted_distance_apart(make_layer, read, ask):
    towns = make_layer(["POINT(0 0)", "POINT(12 0)", "POINT(99 99)"], crs=None, w=[6, 2, 0])
    (center,) = ask(read(towns, weight_field="w"), p=1, gap=0)[1].tables["centers"].records()
    assert [center[name] for name in ("x", "radius", "weighted", "points")] == pytest.approx([3, 9, 18, 2])


def test_the_map_shows_each_kind_of_point_in_its_color(country, make_layer, read, ask):
    wgs84 = QgsCoordinateReferenceSystem("EPSG:4326")
    existing = make_layer("POINT(35.2 32.8)")
    inputs = read(country("Israel"), existing=existing, extra_points=[(36, 31)], extra_points_crs=wgs84)
    image = map_image(flat_map(ask(inputs, gap=0.1)[1]), [])
    assert all(count_pixels(image, color) > 100 for color in (styles.NEW, styles.EXISTING, styles.EXTRA))
    assert count_pixels(image, styles.BOUND) == 0


@pytest.mark.parametrize(
    "question",
    [
        {},
        {"kind": "fewest", "reach": 1.2},
        {"kind": "tradeoff", "p_max": 2},
        {"kind": "evaluate", "reach": 1},
    ],
)
def test_answers_and_layers_survive_json(question, strip, make_layer, read, ask):
    answer, drawing = ask(read(strip, existing=make_layer("POINT(0 0)", crs=None)), gap=0.05, **question)
    stored = json.loads(json.dumps([answer.to_dict(), drawing.to_dict()]))
    assert headline(Answer.from_dict(stored[0])) == headline(answer)
    assert Answer.from_dict(stored[0]).to_dict() == answer.to_dict()
    for key, layer in make_layers(drawing).items():
        before = [(feature.geometry().asWkt(), feature.attributes()) for feature in layer.getFeatures()]
        fill_layer(layer, Drawing.from_dict(stored[1]).tables[key])
        assert [
            (feature.geometry().asWkt(), feature.attributes()) for feature in layer.getFeatures()
        ] == before


def test_layers_of_a_worker_outlive_those_that_it_dropped(qgis_app):
    table, crs = Table("centers", "Point", ("id",), []), QgsCoordinateReferenceSystem()

    def work():
        for _ in range(3):
            made = []
            made += [memory_layer(table, crs) for _ in range(20)]
        return made

    with ThreadPoolExecutor(1) as worker:
        layers = worker.submit(work).result()
        qgis_app.processEvents()
        assert not any(map(sip.isdeleted, layers))
        worker.submit(layers.clear).result()


@pytest.mark.parametrize("crs", ["", "EPSG:2039", "PROJ:+proj=laea +lat_0=40 +lon_0=7 +ellps=GRS80"])
def test_a_layers_source_keeps_its_crs_and_every_kind_of_field(crs):
    carried = tuple(Column(f"a:{kind} & (b)", kind) for kind in FIELD_KINDS)
    crs = QgsCoordinateReferenceSystem(crs)
    copy = memory_layer(Table("centers", "Point", (), [], carried), crs).clone()
    assert [(field.name(), kind_of(field)) for field in copy.fields()] == list(carried)
    assert copy.crs() == crs
    assert not crs.isValid() or copy.dataProvider().crs() == crs


def test_damaged_and_newer_stored_forms_are_refused(strip, read, ask):
    for made in ask(read(strip)):
        stored = made.to_dict()
        with pytest.raises(PCenterError, match="newer P-Center"):
            type(made).from_dict({**stored, "format": 3})
        for key in stored:
            with pytest.raises(PCenterError, match="damaged"):
                type(made).from_dict({name: value for name, value in stored.items() if name != key})
