import base64
import re
from html.parser import HTMLParser

import pytest
from qgis.PyQt.QtGui import QImage

from pcenter.ui.inputs.request import EVALUATE, FEWEST, TRADEOFF
from pcenter.ui.outputs import summary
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
    def written(answer, drawing):
        write_report(tmp_path / "report.html", answer, drawing)
        return Page(tmp_path / "report.html")

    return written


def test_one_file_holds_the_whole_story(solved, page):
    answer, _ = solved
    report = page(*solved)
    (address,) = report.addresses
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
        ({"kind": FEWEST, "reach": 1.2}, "How many centers bring all demand within 1.2 map units?"),
        ({"kind": FEWEST, "reach": 9}, "None: the existing sites suffice"),
        ({"kind": TRADEOFF, "p_max": 3}, "What one more center buys"),
        ({"kind": EVALUATE, "reach": 1}, "19.6% covered, 4.124 map units at worst"),
    ],
)
def test_every_question_has_its_report(question, words, strip, make_layer, read, ask, page):
    inputs = read(strip, existing=make_layer("POINT(0 0)", crs=None))
    assert words in page(*ask(inputs, gap=0.05, **question)).texts
