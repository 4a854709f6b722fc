"""What follows from an option's declaration, in the dock and in Processing alike."""

import json
import subprocess
import sys

import pytest

from pcenter.pcenter_core import PCenterError
from pcenter.ui.goals import GOALS
from pcenter.ui.inputs.reader import InputLayers
from pcenter.ui.options.option import options_of
from pcenter.ui.options.question import Question
from pcenter.ui.outputs.files.record import read_package
from pcenter.ui.solving.solver import read_answer
from pcenter.ui.travel import TRAVEL_OPTIONS
from tests.ui.cost_tables import study_layers

LISTING = """
import importlib.util, sys
from qgis.core import QgsApplication
app = QgsApplication([], False)
spec = importlib.util.spec_from_file_location("pcenter", sys.argv[1])
sys.modules["pcenter"] = importlib.util.module_from_spec(spec)
from pcenter.ui.algorithms.provider import PCenterProvider
provider = PCenterProvider()
provider.refreshAlgorithms()
heavy = {"numpy", "scipy", "shapely", "pyproj", "pcenter.pcenter_core"} & set(sys.modules)
print(len(provider.algorithms()), sorted(heavy), flush=True)
"""


def test_processing_lists_every_goal_without_the_required_packages(repo_root):
    command = [sys.executable, "-c", LISTING, str(repo_root / "__init__.py")]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.stdout.strip() == f"{len(GOALS) + 2} []", done.stderr


def test_every_declared_option_can_be_set_where_it_says(user):
    declared = (*options_of(Question, InputLayers), *TRAVEL_OPTIONS)
    keys = [option.key for option in declared]
    assert len(set(keys)) == len(keys)
    assert [one.key for one in declared if one.in_dock and user.widget(one.key) is None] == []
    algorithms = user.plugin.provider.algorithms()
    offered = {one.name() for algorithm in algorithms for one in algorithm.parameterDefinitions()}
    assert {one.parameter.id for one in declared if one.parameter} <= offered


@pytest.mark.parametrize(
    ("goal", "settings", "parameters"),
    [
        ("cover", {"p": 2, "share_percent": 80.0, "seed": 7}, {"P": 2, "SHARE": 80, "SEED": 7}),
        ("cover", {"p": 3, "capacity": "4", "solver": "highs"}, {"P": 3, "CAPACITY": 4, "SOLVER": 1}),
        ("leastmean", {"p": 2}, {"P": 2}),
        ("fewest", {"reach": "2.5", "backups": 1}, {"REACH": "2.5 km", "BACKUPS": 1}),
        ("mostcovered", {"p": 1, "reach": "1", "gap_percent": 2.0}, {"P": 1, "REACH": 1000, "GAP": 2}),
    ],
)
def test_the_dock_and_processing_ask_the_same_question(
    user, processing, make_layer, tmp_path, goal, settings, parameters
):
    towns, lots, _ = study_layers(make_layer)
    user.cover(towns, question=goal, candidates=user.add(lots), **settings)
    user.press("solve")
    package = str(tmp_path / "out.gpkg")
    processing.run(f"pcenter:{goal}", {"INPUT": towns, "CANDIDATES": lots, "PACKAGE": package, **parameters})
    one, other = (answer.to_dict() for answer in (user.answer, read_package(package)[0]))
    # The dock keeps the units that a reach was typed in, and has its own range of p for a trade-off.
    assert {**one["settings"], "unit": "", "p_min": 1, "p_max": 10} == other["settings"]
    assert one["fingerprint"] == other["fingerprint"]


def test_only_what_the_answer_depends_on_makes_it_out_of_date(user, strip):
    user.cover(strip, p=2, gap_percent=5.0)
    user.press("solve")
    neutral = {"gap_percent": 2.0, "time_limit": 9, "seed": 1, "solver": "highs", "unit": "mi"}
    not_taken = {"p_max": 5, "reach": "3"}
    dating = {"p": 3, "share_percent": 90.0, "backups": 1, "inside_region": True, "question": "fewest"}
    before = user.bench.dock.form.values()
    for key, value in {**neutral, **not_taken, **dating}.items():
        user.set(**{key: value})
        assert user.bench.results.out_of_date == (key in dating), key
        user.set(**{key: before[key]})
        assert not user.bench.results.out_of_date, key


def test_a_stored_question_has_the_default_of_a_newer_option():
    stored = {"kind": "fewest", "reach": 5, "time_limit": 9, "pinned": [[1, 2]]}
    assert Question.from_dict(stored) == Question("fewest", reach=5.0, time_limit=9.0, pinned=((1.0, 2.0),))


@pytest.mark.parametrize(
    ("part", "kind"), [("settings", "unknown"), ("settings", "evaluate"), ("travel", "unknown")]
)
def test_an_answer_with_the_wrong_goal_or_travel_is_damaged(strip, read, ask, part, kind):
    stored = json.loads(json.dumps(ask(read(strip), p=1)[0].to_dict()))
    assert read_answer(stored).question.p == 1
    stored[part]["kind"] = kind
    with pytest.raises(PCenterError, match="damaged"):
        read_answer(stored)
