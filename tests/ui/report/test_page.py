import base64
import re
from html.parser import HTMLParser

import pytest
from qgis.PyQt.QtGui import QImage

from pcenter.ui.outputs import summary
from pcenter.ui.outputs.charts import share_chart
from pcenter.ui.outputs.grids.scenarios import Scenario
from pcenter.ui.report.heading import Heading
from pcenter.ui.report.page import write_report


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.addresses = [], [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.texts.append(text)


@pytest.fixture
def page(tmp_path):
    def written(answer, drawing, **options):
        write_report(tmp_path / "report.html", answer, drawing, **options)
        return Page(tmp_path / "report.html")

    return written


def test_one_file_holds_the_whole_story(solved, page):
    answer, _ = solved
    report = page(*solved)
    address, *_ = report.addresses
    assert all(address.startswith("data:") for address in report.addresses)
    assert QImage.fromData(base64.b64decode(address.removeprefix("data:image/png;base64,"))).width() == 1600
    assert "svg" in report.tags
    for text in (summary.headline(answer), "Israel (features: 1)", "base", "5%", "Existing", "Lower bound"):
        assert text in report.texts
    assert all(f"{value:.6f}" in report.texts for value in answer.result.centers.flat)
    assert re.search(r"(?s)No placement of 2 new centers can beat .*The guarantee", " ".join(report.texts))


def test_names_stay_text(make_layer, read, ask, page):
    name = "<script>R&D</script> {0} 'שלום'"
    layer = make_layer([None, "POINT(0 0)", "POINT(1 1)"], name=name, **{"<b>w": [1, 1, 2]})
    report = page(*ask(read(layer, weight_field="<b>w"), p=1))
    assert "script" not in report.tags
    assert {f"{name} (features: 2)", "<b>w"} <= set(report.texts)
    assert f"Features of '{name}' skipped for having no geometry: 1." in report.texts


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ({"kind": "fewest", "reach": 1.2}, "How many centers bring all demand within 1.2 map units?"),
        ({"kind": "fewest", "reach": 9}, "None: the existing sites suffice"),
        ({"kind": "tradeoff", "p_max": 3}, "What one more center buys"),
        ({"kind": "evaluate", "reach": 1}, "19.6% covered, 4.124 map units at worst"),
    ],
)
def test_every_question_has_its_report(question, words, strip, make_layer, read, ask, page):
    inputs = read(strip, existing=make_layer("POINT(0 0)", crs=None))
    assert words in page(*ask(inputs, gap=0.05, **question)).texts


def test_the_sites_lead_with_their_names_and_population(make_layer, read, ask, page):
    towns = make_layer([f"POINT({x} 0)" for x in (0, 1, 10, 12)], crs=None, people=[600, 100, 200, 100])
    lots = make_layer(["POINT(11 0)"], crs=None, Name=["<b>East"])
    old = make_layer(["POINT(0 0)"], crs=None, Name=["West"])
    answer, drawing = ask(read(towns, candidates=lots, existing=old, population_field="people"), p=1)
    scenarios = [Scenario("<i>Plan A", answer, drawing), Scenario("Plan B", answer, drawing)]
    texts = page(answer, drawing, heading=Heading("<u>Depots", "Dana"), scenarios=scenarios).texts
    order = ["<u>Depots", "West", "700", "<b>East", "300", "Mean", "Today", "<i>Plan A", "Seed"]
    places = [texts.index(text) for text in order]
    assert places == sorted(places)
    assert [texts[texts.index(row) + 1] for row in ("This plan", "Today")] == [
        "0.4 map units",
        "3.3 map units",
    ]
    new, today = share_chart(answer).lines
    assert (new.points[-1], today.points[-1]) == ((1, 100), (12, 100))
    assert "sampled" not in new.label


def test_sites_bring_their_attributes_and_a_pinned_one_says_so(make_layer, read, ask, page):
    towns = make_layer([f"POINT({x} 0)" for x in (0, 10, 20)], crs=None)
    places, parcels = [f"POINT({x} 0)" for x in (9, 20, 50)], [1234567, 0, 3]
    lots = make_layer(places, crs=None, Name=list("ABC"), parcel=parcels, owner=["<i>Ann", None, "Cy"])
    old = make_layer("POINT(0 0)", crs=None, Name=["West"], staff=[12])
    texts = page(*ask(read(towns, candidates=lots, existing=old), p=2, pinned=((9.0, 0.0),))).texts
    assert [texts[texts.index(name) + 1] for name in ("West", "A", "B")] == ["Existing", "New, pinned", "New"]
    assert [text for text in texts if text.startswith(("staff", "parcel"))] == [
        "staff: 12",
        "parcel: 1234567 · owner: <i>Ann",
        "parcel: 0",
    ]


def test_a_sampled_chart_says_so(solved, page):
    assert solved[0].figures.is_sampled
    assert "Share of the demand (sampled)" in page(*solved).texts
