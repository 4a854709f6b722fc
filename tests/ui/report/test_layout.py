import pytest
from pyproj import Geod, Transformer
from qgis.core import QgsLayoutExporter, QgsLayoutItemLabel, QgsLayoutItemMap, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QSize

from pcenter.pcenter_core import PCenterError
from pcenter.ui.outputs import summary
from pcenter.ui.outputs.files.record import read_package
from pcenter.ui.outputs.summary import guarantee
from pcenter.ui.report.flat_map import flat_map
from pcenter.ui.report.heading import Heading
from pcenter.ui.report.layout import add_layout, export_pdf, write_pdf
from pcenter.ui.report.map_image import map_image

HOSTILE = "[% 1 + 1 %] [[% 'a' %]%] $CURRENT_DATE(yyyy) <b>R&D</b> שלום"


def labels(layout):
    return {item.id(): item.currentText() for item in layout.items() if isinstance(item, QgsLayoutItemLabel)}


def cells(layout):
    (table,) = layout.multiFrames()
    return [list(row) for row in table.contents()]


def site_counts(layout):
    (item,) = (item for item in layout.items() if isinstance(item, QgsLayoutItemMap))
    return {layer.name(): layer.featureCount() for layer in item.layers()}


def test_one_page_holds_all_that_is_handed_in(project, solved, tmp_path):
    answer, _ = solved
    layout = add_layout(project, *solved, Heading("Depots", "Dana"))
    texts = labels(layout)
    assert (texts["title"], texts["answer"]) == ("Depots", summary.headline(answer))
    assert texts["guarantee"] == guarantee(answer)
    assert texts["author"].startswith("Dana")
    assert {f"{value:.6f}" for value in answer.result.centers.flat} <= {
        c for row in cells(layout) for c in row
    }
    assert layout.pageCollection().pageCount() == 1
    names = (
        "title",
        "author",
        "map",
        "answer",
        "findings",
        "guarantee",
        "legend",
        "site table",
        "small print",
    )
    boxes = [layout.itemById(name).mapRectToScene(layout.itemById(name).rect()) for name in names]
    assert all(layout.pageCollection().page(0).rect().contains(box) for box in boxes)
    assert not any(box.intersects(other) for number, box in enumerate(boxes) for other in boxes[:number])
    export_pdf(tmp_path / "map.pdf", layout)
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    "points",
    [
        ("POINT(179.5 -17)", "POINT(-179.5 -16)"),
        ("POINT(10 78)", "POINT(25 80)"),
        ("POINT(-20 30)", "POINT(40 60)"),
    ],
)
def test_the_scale_bar_is_true_on_the_ground(points, project, make_layer, read, ask):
    project.setEllipsoid("EPSG:7030")
    layout = add_layout(project, *ask(read(make_layer(points)), p=1, gap=0.2), Heading())
    bar, item = layout.itemById("scale bar"), layout.itemById("map")
    assert bar.unitLabel() == "km"
    said = 1000 * bar.unitsPerSegment() / bar.mapUnitsPerScaleBarUnit()
    # One more segment widens the bar by a segment's length on paper. The labels stay alike.
    bar.setUnitLabel("")
    widths = []
    for segments in (2, 3):
        bar.setNumberOfSegments(segments)
        bar.resizeToMinimumWidth()
        widths.append(bar.rect().width())
    across = (widths[1] - widths[0]) * item.extent().width() / item.rect().width()
    to_degrees = Transformer.from_crs(item.crs().toProj(), "EPSG:4326", always_xy=True).transform
    assert Geod(ellps="WGS84").inv(*to_degrees(0, 0), *to_degrees(across, 0))[2] == pytest.approx(
        said, rel=0.04
    )
    assert all(item.extent().contains(f.geometry().boundingBox()) for f in item.layers()[0].getFeatures())


def test_the_far_side_of_the_globe_does_not_flood_the_map(make_layer, read, ask):
    _, drawing = ask(read(make_layer(["POINT(179.5 -17)", "POINT(-179.5 -16)"])), p=1, gap=0.2)
    antipode = make_layer("POLYGON((-9 9, 9 9, 9 25, -9 25, -9 9))")
    assert map_image(flat_map(drawing), [antipode], (200, 200)).pixelColor(2, 2).name() == "#ffffff"


def test_users_text_stays_text(project, strip, make_layer, read, ask):
    lots = make_layer(
        ["POINT(1 0.5)"], crs=None, name="[% 2 * 3 %]", Name=["[% 7 %] <i>a"], fid=["x"], geom=["y"]
    )
    layout = add_layout(project, *ask(read(strip, candidates=lots), p=1), Heading(HOSTILE, HOSTILE), [lots])
    assert labels(layout)["title"] == HOSTILE
    assert labels(layout)["author"].startswith(HOSTILE)
    assert "[% 7 %] <i>a" in cells(layout)[0]
    model = layout.itemById("legend").model()
    (node,) = model.layerLegendNodes(model.rootGroup().findLayer(lots.id()))
    assert node.evaluateLabel(layout.createExpressionContext()) == "[% 2 * 3 %]"


def test_many_sites_go_on_further_pages_within_the_margins(project, make_layer, read, ask):
    places = [f"POINT({n % 12} {n // 12})" for n in range(120)]
    names = [f"Site {n} " + "with a very long name " * (n % 5) + "W" * 60 * (n == 7) for n in range(120)]
    sites = make_layer(places, crs=None, Name=names)
    layout = add_layout(project, *ask(read(sites, existing=sites), kind="evaluate"), Heading())
    (table,) = layout.multiFrames()
    assert ["".join(row[1].split()) for row in cells(layout)] == ["".join(name.split()) for name in names]
    assert [frame.page() for frame in table.frames()] == list(range(1, layout.pageCollection().pageCount()))
    assert len(table.frames()) > 2
    assert table.totalSize().width() <= layout.itemById("map").rect().width() + 0.5


@pytest.mark.parametrize("suffix", ["qgz", "qgs"])
def test_a_layout_reopens_whole_and_a_second_leaves_it_alone(suffix, project, solved, tmp_path):
    first = add_layout(project, *solved, Heading("Depots"))
    first.itemById("title").setText("Edited")
    second = add_layout(project, *solved, Heading("Depots"))
    name, before = first.name(), (cells(first), site_counts(first))
    assert second.name() != name
    assert before[1]["Centers (print)"] == 2
    picture = QgsLayoutExporter(first).renderPageToImage(0, QSize(210, 280))
    for number in range(2):
        assert project.write(path := str(tmp_path / f"study{number}.{suffix}"))
        project.clear()
        assert project.read(path)
    reopened = project.layoutManager().layoutByName(name)
    assert labels(reopened)["title"] == "Edited"
    assert (cells(reopened), site_counts(reopened)) == before
    middle = reopened.itemById("map").sceneBoundingRect().center() * (
        210 / reopened.pageCollection().maximumPageWidth()
    )
    again = QgsLayoutExporter(reopened).renderPageToImage(0, QSize(210, 280))
    assert again.pixelColor(middle.toPoint()) == picture.pixelColor(middle.toPoint())


@pytest.mark.parametrize(
    "question",
    [{"kind": "fewest", "reach": 9}, {"kind": "tradeoff", "p_max": 2}, {"kind": "evaluate", "reach": 1}],
)
def test_every_question_prints_without_a_crs(question, project, strip, make_layer, read, ask, tmp_path):
    inputs = read(strip, existing=make_layer("POINT(0 0)", crs=None))
    layout = add_layout(project, *ask(inputs, gap=0.05, **question), Heading())
    assert layout.itemById("scale bar").unitLabel() == "map units"
    assert all(layout.itemById("map").extent().contains(QgsPointXY(x, 1)) for x in (0, 4))


def test_released_packages_print_and_leave_no_trace(project, studies):
    packages = [path for path in studies.rglob("*.gpkg") if b"pcenter_record" in path.read_bytes()]
    assert packages
    for path in packages:
        write_pdf(path.with_suffix(".pdf"), *read_package(path), Heading())
        assert path.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    assert not project.mapLayers()
    assert not project.layoutManager().layouts()


def test_a_missing_folder_is_named(solved, tmp_path):
    with pytest.raises(PCenterError, match="its folder does not exist"):
        write_pdf(tmp_path / "no" / "map.pdf", *solved, Heading())


def test_the_heading_defaults_to_the_projects():
    project = QgsProject()
    metadata = project.metadata()
    metadata.setTitle("Depots")
    metadata.setAuthor("Dana")
    project.setMetadata(metadata)
    assert Heading.of(project) == Heading("Depots", "Dana")
    Heading("Depots", "").remember(project)
    project.setTitle("Stations")
    assert Heading.of(project) == Heading("Stations", "")
