"""Shares, backups and capacities in each kind of travel, against enumeration and closed forms."""

import math
from html import escape
from itertools import combinations, product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from pcenter.ui.outputs.files.record import read_package
from pcenter.ui.report.heading import Heading
from pcenter.ui.report.layout import add_layout
from tests.ui.cost_tables import csv_layer, csv_text

UTM, SCALE = "EPSG:32636", 0.9996
# Metres along a street that is bent into a U. The last site exists already.
TOWNS = np.array([0, 450, 1100, 1900, 3300, 4100, 6900])
SITES = np.array([200, 1500, 2700, 4500, 6100, 3600])
PEOPLE = np.array([300, 120, 250, 40, 180, 90, 20])
ROOM = [310, 400, None, 280, 150, 100]
COMMON_ROOM = 260


def place(along):
    x, y = (
        np.interp(along, [0, 3000, 4000, 7000], ends) for ends in ([0, 3000, 3000, 0], [0, 0, 1000, 1000])
    )
    return np.column_stack([500000 + x, y])


@pytest.fixture(params=["straight", "roads", "matrix"])
def study(request, make_layer, tmp_path):
    """`given` are the parameters, and `costs` has a row for each site."""

    def points(along, **fields):
        return make_layer([f"POINT({x} {y})" for x, y in place(along)], UTM, **fields)

    given = {
        "INPUT": points(TOWNS, code=list("abcdefg"), people=PEOPLE.tolist()),
        "CANDIDATES": points(SITES[:-1], name="lots", ref=list("ABCDE"), room=ROOM[:-1]),
        "EXISTING": points(SITES[-1:], name="base", ref=["F"], room=ROOM[-1:]),
        "POPULATION_FIELD": "people",
    }
    costs = np.linalg.norm(place(SITES)[:, None] - place(TOWNS), axis=2) / SCALE
    if request.param == "roads":
        corners = ", ".join(f"{x} {y}" for x, y in place(np.unique([*TOWNS, *SITES, 3000, 4000, 7000])))
        given["ROADS"] = make_layer(f"LINESTRING({corners})", UTM, "street")
        costs = abs(SITES[:, None] - TOWNS) / SCALE
    if request.param == "matrix":
        costs = np.random.default_rng(3).permutation(42).reshape(6, 7) * 97.0 + 50
        rows = [(*ids, cost) for ids, cost in zip(product("ABCDEF", "abcdefg"), costs.ravel())]
        given["MATRIX"] = csv_layer(tmp_path, csv_text(("from", "to", "metres"), *rows))
        given.update(SITE_ID_FIELD="ref", DEMAND_ID_FIELD="code")
    return SimpleNamespace(given=given, costs=costs, all_sites=points(SITES, ref=list("ABCDEF")))


@pytest.fixture
def checked(run, study, tmp_path):
    """Runs a question, and has its exported answer confirmed and reported."""

    def ask(name, **asked):
        package, page = str(tmp_path / "result.gpkg"), tmp_path / "report.html"
        found = run(name, **study.given, **asked, GAP=0, PACKAGE=package)
        field = {"CAPACITY_FIELD": asked.get("CAPACITY_FIELD")}
        verdict = run("verify", **study.given, **field, RESULT=package)
        assert verdict["STATUS"] == "confirmed", verdict["MESSAGE"]
        run("report", RESULT=package, REPORT=str(page))
        found["PAGE"] = page.read_text(encoding="utf-8")
        assert escape(found["SUMMARY"]) in found["PAGE"]
        return found

    return ask


def column(layer, name):
    return [feature[name] for feature in layer.getFeatures()]


def choices(p):
    return ([*chosen, 5] for chosen in combinations(range(5), p))


def opened(found):
    """The rows of the sites, in the order of their numbers."""
    return [5, *map("ABCDE".index, column(found["CENTERS"], "ref"))]


def most(costs, p, reach):
    return max(PEOPLE @ (costs[rows].min(axis=0) <= reach) for rows in choices(p)) / PEOPLE.sum()


def test_most_covered_and_its_curve(checked, study):
    found = checked("mostcovered", P=1, REACH="0.8 km")
    assert found["COVERED_SHARE"] == pytest.approx(most(study.costs, 1, 800))
    assert found["COVERED_SHARE"] <= found["SHARE_UPPER_BOUND"] == pytest.approx(most(study.costs, 1, 800))
    assert column(found["UNCOVERED"], "points") == [(study.costs[opened(found)].min(axis=0) > 800).sum()]
    assert "within 800 m, proven optimal" in found["SUMMARY"]
    curve = checked("tradeoff", P_MIN=1, P_MAX=3, REACH=800)["CURVE"]
    best = pytest.approx([100 * most(study.costs, p, 800) for p in (1, 2, 3)])
    assert column(curve, "share") == best == column(curve, "share_max")


def test_a_share_of_the_population(checked, study):
    radius = min(cost for cost in study.costs.ravel() if most(study.costs, 2, cost) >= 0.8)
    found = checked("cover", P=2, SHARE=80)
    assert found["RADIUS"] == pytest.approx(radius, rel=1e-5)
    is_missed = study.costs[opened(found)].min(axis=0) > radius
    assert column(found["UNCOVERED"], "points") == [is_missed.sum()]
    assert found["COVERED_SHARE"] == pytest.approx(1 - PEOPLE @ is_missed / PEOPLE.sum())
    assert "Nothing is promised for the rest" in found["PAGE"]
    count = min(p for p in range(6) if most(study.costs, p, 1000) >= 0.8)
    assert checked("fewest", REACH=1000, SHARE=80)["P"] == count


def test_backups(checked, study):
    def best(p):
        return min(np.sort(study.costs[rows], axis=0)[1].max() for rows in choices(p))

    found = checked("cover", P=2, BACKUPS=1)
    assert found["RADIUS"] == pytest.approx(best(2), rel=1e-5)
    assert "with 1 backup, proven optimal" in found["SUMMARY"]
    reach = float(best(3)) + 1
    assert checked("fewest", REACH=reach, BACKUPS=1)["P"] == min(p for p in (1, 2, 3) if best(p) < reach)


@pytest.mark.parametrize("backups", [0, 1])
def test_what_each_closure_costs(run, study, tmp_path, backups):
    given = {name: value for name, value in study.given.items() if name not in ("CANDIDATES", "EXISTING")}
    package, page = str(tmp_path / "today.gpkg"), tmp_path / "today.html"
    found = run("evaluate", **given, SITES=study.all_sites, REACH=820, BACKUPS=backups, PACKAGE=package)
    left = np.array([np.delete(study.costs, site, axis=0).min(axis=0) for site in range(6)])
    counted = np.sort(study.costs, axis=0)
    today, shares = PEOPLE @ (counted[0] <= 820) / 10, (left <= 820) @ PEOPLE / 10
    assert found["RADIUS"] == pytest.approx(counted[backups].max(), rel=1e-5)
    assert found["COVERED_SHARE"] == pytest.approx(PEOPLE @ (counted[backups] <= 820) / 1000)
    assert column(found["CLOSURES"], "if_closed") == pytest.approx(left.max(axis=1), rel=1e-5)
    assert column(found["CLOSURES"], "share_left") == pytest.approx(shares)
    assert column(found["CLOSURES"], "share_lost") == pytest.approx(today - shares)
    assert run("verify", **given, EXISTING=study.all_sites, RESULT=package)["STATUS"] == "confirmed"
    run("report", RESULT=package, REPORT=str(page))
    assert "Radius then" in page.read_text(encoding="utf-8")


def test_capacities(checked, study):
    room = np.array([COMMON_ROOM if own is None else own for own in ROOM])
    assignments = np.array(list(product(range(4), repeat=7)))
    loads = np.stack([(assignments == site) @ PEOPLE for site in range(4)], axis=1)
    best = min(
        study.costs[rows][assignments[(loads <= room[rows]).all(axis=1)], range(7)]
        .max(axis=1)
        .min(initial=1e9)
        for rows in choices(3)
    )
    assert best > min(study.costs[rows].min(axis=0).max() for rows in choices(3))
    found = checked("cover", P=3, CAPACITY=COMMON_ROOM, CAPACITY_FIELD="room")
    assert found["RADIUS"] == pytest.approx(best, rel=1e-5)
    rows = np.array(opened(found))
    assigned = rows[np.array(column(found["ALLOCATION"], "site")) - 1]
    assert column(found["ALLOCATION"], "distance") == pytest.approx(study.costs[assigned, range(7)], rel=1e-5)
    assert column(found["CENTERS"], "load") == np.bincount(assigned, PEOPLE, 6)[rows[1:]].tolist()
    assert column(found["CENTERS"], "capacity") == room[rows[1:]].tolist()
    assert column(found["ZONES"], "points") == [(assigned == row).sum() for row in rows if row in assigned]
    assert "has a capacity" not in found["PAGE"]
    assert not found.get("CIRCLES")
    curve = checked("tradeoff", P_MIN=3, P_MAX=4, CAPACITY=COMMON_ROOM, CAPACITY_FIELD="room")["CURVE"]
    assert column(curve, "radius")[0] == found["RADIUS"]
    assert checked("fewest", REACH=float(best) + 1, CAPACITY=COMMON_ROOM, CAPACITY_FIELD="room")["P"] == 3


@pytest.mark.parametrize("study", ["straight"], indirect=True)
@pytest.mark.parametrize(
    ("name", "asked", "told"),
    [
        ("cover", {"SHARE": 90, "BACKUPS": 1}, "share below 100%' and 'Backups"),
        ("fewest", {"SHARE": 90, "CAPACITY": 500}, "share below 100%' and 'A capacity"),
        ("cover", {"BACKUPS": 1, "CAPACITY_FIELD": "room"}, "Backups' and 'A capacity"),
        ("mostcovered", {"BACKUPS": 1}, "within a reach' and 'Backups"),
        ("mostcovered", {"SHARE": 90}, "within a reach' and 'A share"),
        ("tradeoff", {"REACH": 500, "CAPACITY": 500}, "within a reach' and 'A capacity"),
        ("cover", {"CAPACITY": 500, "CANDIDATES": None}, "needs candidate sites"),
        ("cover", {"CAPACITY_FIELD": "beds"}, "no field 'beds'"),
        ("cover", {"CAPACITY_FIELD": "ref"}, "has the capacity 'F'"),
        ("cover", {"SHARE": 0}, "share to reach is 0"),
        ("cover", {"P": 1, "CAPACITY": 300}, "population is 1,000.* at most 600.* at least 3 new"),
        ("cover", {"CAPACITY": 290}, "population of 300, and the largest capacity is 290"),
    ],
)
def test_refusals_name_their_cause(run, study, name, asked, told):
    with pytest.raises(QgsProcessingException, match=told):
        run(name, **{**study.given, **asked})


@pytest.mark.parametrize("study", ["straight"], indirect=True)
def test_the_check_needs_the_population_and_the_capacities(run, study, tmp_path):
    package, given = str(tmp_path / "result.gpkg"), study.given
    run("cover", **given, P=3, CAPACITY_FIELD="room", PACKAGE=package)
    with pytest.raises(QgsProcessingException, match="Capacity field: room; Population: people"):
        run("verify", **{**given, "POPULATION_FIELD": None}, RESULT=package)
    given["CANDIDATES"].dataProvider().changeAttributeValues({number: {1: 100} for number in range(1, 6)})
    assert run("verify", **given, CAPACITY_FIELD="room", RESULT=package)["STATUS"] == "rejected"


def test_a_disc_in_a_part_of_the_strip(run, strip, tmp_path):
    package, page, given = str(tmp_path / "disc.gpkg"), str(tmp_path / "disc.html"), {"EXTENT": "0,2,-1,2"}
    found = run("mostcovered", INPUT=strip, **given, P=1, REACH=0.4, GAP=5, PACKAGE=package, REPORT=page)
    disc = math.pi * 0.4**2
    assert disc / 2 - 0.001 < found["COVERED_SHARE"] <= disc / 2 <= found["SHARE_UPPER_BOUND"]
    assert column(found["UNCOVERED"], "area") == [pytest.approx(2 - disc, rel=1e-3)]
    assert run("verify", INPUT=strip, **given, RESULT=package)["STATUS"] == "confirmed"
    assert "Upper bound" in Path(page).read_text(encoding="utf-8")


@pytest.mark.parametrize("study", ["roads"], indirect=True)
@pytest.mark.parametrize(
    ("name", "asked", "told", "heading"),
    [
        ("mostcovered", {"P": 1, "REACH": 800}, "upper bound", "Population nearest"),
        ("cover", {"P": 2, "BACKUPS": 1}, "its backups", "Site number"),
        ("cover", {"P": 3, "CAPACITY": 400}, "more than its capacity", "Capacity used"),
    ],
)
def test_the_print_layout_tells_the_standard(run, study, project, tmp_path, name, asked, told, heading):
    package = tmp_path / "result.gpkg"
    found = run(name, **study.given, **asked, PACKAGE=str(package))
    layout = add_layout(project, *read_package(package), Heading())
    assert layout.itemById("answer").currentText() == found["SUMMARY"]
    assert told in layout.itemById("guarantee").currentText()
    assert heading in [column.heading() for column in layout.multiFrames()[0].headers()]


@pytest.mark.parametrize("study", ["straight"], indirect=True)
def test_a_share_is_suggested_where_one_place_fixes_the_radius(run, study):
    assert "(SHARE)" in run("cover", **study.given, P=4, GAP=0)["LOG"]
    assert "(SHARE)" not in run("cover", **study.given, P=4, GAP=0, SHARE=99)["LOG"]


@pytest.mark.parametrize(
    ("name", "asked"),
    [
        ("mostcovered", {"P": 2, "REACH": 9000}),
        ("cover", {"P": 2, "SHARE": 70}),
        ("fewest", {"REACH": 14000, "SHARE": 70}),
        ("cover", {"P": 2, "BACKUPS": 1}),
        ("cover", {"P": 2, "CAPACITY": 450}),
    ],
    ids=["most", "share", "count", "backup", "capacity"],
)
def test_a_standard_holds_with_every_other_option(run, make_layer, tmp_path, name, asked):
    """The extent halves the area and drops the last point."""
    given = {
        "INPUT": make_layer(
            "POLYGON((9.8 50, 10.2 50, 10.2 50.1, 9.8 50.1, 9.8 50))", "EPSG:4326", people=[600], rank=[1]
        ),
        "MORE_DEMAND": [
            make_layer(
                ["POINT(10.3 50.05)", "POINT(10.1 50.2)", "POINT(10.4 50.2)", "POINT(12 50)"],
                "EPSG:4326",
                "farms",
                people=[200, 100, 150, 999],
                rank=[2, 1, 0, 1],
            )
        ],
        "EXTENT": "10,11,49,51 [EPSG:4326]",
        "POPULATION_FIELD": "people",
        "WEIGHT_FIELD": "rank",
        "EXISTING": make_layer("POINT(10 50.2)", "EPSG:4326", "base"),
        "EXCLUDED": make_layer("POLYGON((10.25 50, 10.35 50, 10.3 50.1, 10.25 50))", "EPSG:4326", "lake"),
    }
    if "CAPACITY" in asked:
        given["CANDIDATES"] = make_layer([f"POINT(10.{x} 50.04)" for x in range(5)], "EPSG:4326", "lots")
    package = str(tmp_path / "result.gpkg")
    found = run(name, **given, **asked, GAP=10, PACKAGE=package)
    verdict = run("verify", **given, RESULT=package)
    assert verdict["STATUS"] == "confirmed", verdict["MESSAGE"]
    assert read_package(package)[0].result.loads.sum() == pytest.approx(600, rel=1e-3)
    assert found["COVERED_SHARE"] >= asked.get("SHARE", 0) / 100
