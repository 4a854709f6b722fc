import pytest

from pcenter.ui.layers.reading import Selection, read_inputs
from pcenter.ui.layers.request import Question
from pcenter.ui.layers.running import answer_question, draw_answer


@pytest.fixture
def read(project):
    def read_layers(*demand, **roles):
        return read_inputs(Selection(demand, **roles), project.transformContext())

    return read_layers


@pytest.fixture
def ask():
    """The answer to a question, and its drawing."""

    def answer_and_draw(inputs, **question):
        answer = answer_question(inputs, Question(**{"time_limit": 20.0, "p": 2, **question}))
        return answer, draw_answer(inputs, answer)

    return answer_and_draw


@pytest.fixture
def strip(make_layer):
    """4 by 1 without a CRS, whose best two circles have the radius sqrt(5) / 2."""
    return make_layer("POLYGON((0 0, 4 0, 4 1, 0 1, 0 0))", crs=None, name="strip")


@pytest.fixture
def study(read, ask, country, make_layer):
    """Two new centers beside an existing site, in Israel."""
    inputs = read(country("Israel"), existing=make_layer("POINT(35.2 32.8)", name="base"))
    return ask(inputs, gap=0.05)
