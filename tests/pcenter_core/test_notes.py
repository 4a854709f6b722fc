"""A note keeps its code and its severity through storage, whatever its language."""

import copy
import json
import re

from shapely.geometry import LineString, Point

from pcenter_core import Result, Roads, solve
from pcenter_core.notes import SEVERITIES
from tests.project.sources import CORE


def noted():
    streets = [LineString([(0, 0), (100, 0)]), LineString([(50, 0.5), (50, 3)])]
    return solve([Point(0, 0), Point(90, 0), Point(5, 5)], 1, weights=[1, 1, 0], travel=Roads(streets))


def test_codes_and_severities_survive_json_and_copying():
    result = noted()
    for twin in (result, Result.from_dict(json.loads(json.dumps(result.to_dict()))), copy.deepcopy(result)):
        kinds = {note.code: note.severity for note in twin.notes}
        assert (kinds["weightless"], kinds["disconnected_roads"]) == ("info", "info")
        assert twin.notes == result.notes


def test_a_stored_note_without_a_known_code_stays_text():
    stored = {
        **noted().to_dict(),
        "notes": ["Centers that serve only distant parts of the demand: 1", "Other."],
    }
    del stored["note_codes"]
    earlier = Result.from_dict({**stored, "format": 2}).notes
    assert [(note.code, note.severity) for note in earlier] == [("distant_parts", "warning"), ("", "info")]
    assert [note.severity for note in Result.from_dict({**stored, "note_codes": ["?", "?"]}).notes] == [
        "info"
    ] * 2


def test_every_code_in_the_source_has_a_severity():
    source = "".join(path.read_text("utf-8") for path in CORE)
    codes = set(re.findall(r'\bNote\(.*, "(\w+)"\)', source))
    assert len(codes) > 5
    assert codes <= set(SEVERITIES)
