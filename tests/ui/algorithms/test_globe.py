"""Studies that no plane holds, from the layers to the check of their export."""

from dataclasses import replace

import pytest

GLOBE = "POLYGON((-180 -90, 180 -90, 180 90, -180 90, -180 -90))"
PACIFIC = "POLYGON((140 -50, 280 -50, 230 50, 150 40, 140 -50))"
PORTS = ["POINT(139.7 35.4)", "POINT(-157.9 21.3)", "POINT(174.8 -36.8)", "POINT(-71.6 -33)"]


@pytest.mark.parametrize(
    ("shape", "p", "role"), [(GLOBE, 4, None), (PACIFIC, 2, "EXISTING"), (PACIFIC, 1, "CANDIDATES")]
)
def test_a_wide_study_is_covered_and_verifies(shape, p, role, run, make_layer, assert_covered, tmp_path):
    given = {"INPUT": make_layer(shape), **({role: make_layer(PORTS)} if role else {})}
    package = str(tmp_path / "wide.gpkg")
    assert_covered(given["INPUT"], run("cover", P=p, GAP=50, PACKAGE=package, **given))
    assert run("verify", RESULT=package, **given)["VERIFIED"]


def test_the_note_on_distant_parts_follows_the_placement_that_is_shown(read, ask, make_layer):
    towns = make_layer([*(f"POINT({lon} 45)" for lon in range(8)), "POINT(170 -40)"])
    answer, _ = ask(read(towns), kind="tradeoff", p_min=1, p_max=2)
    assert replace(answer, shown=0).all_notes == ()
    (note,) = replace(answer, shown=1).all_notes
    assert "longitude 170.0, latitude -40.0" in note


def test_a_long_line_to_a_site_is_cut_at_the_antimeridian(run, make_layer):
    towns = make_layer(["POINT(139.7 35.4)", "POINT(-120 35)"])
    lines = run("cover", INPUT=towns, CANDIDATES=make_layer(PORTS[1]), P=1)["LINES"]
    assert [len(line.geometry().asGeometryCollection()) for line in lines.getFeatures()] == [2, 1]
