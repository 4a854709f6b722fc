import sys

import numpy as np
import pytest

from pcenter.pcenter_core import PCenterError, StoppedError
from pcenter.pcenter_core.stopping import stoppable
from pcenter.ui.inputs.matrix import cells, reader
from pcenter.ui.inputs.matrix.layout import stated_unit
from pcenter.ui.inputs.matrix.reader import MatrixLayers
from pcenter.ui.options.matrix import MatrixChoice
from tests.ui.cost_tables import (
    BASE,
    COSTS,
    SITES,
    TOWNS,
    csv_layer,
    csv_text,
    pairs,
    study_layers,
    xlsx_layer,
)

HEADER = ("site", "demand", "cost")
both_readers = pytest.mark.parametrize("provider", ["ogr", "delimitedtext"])


@pytest.fixture
def read_table(read, make_layer, tmp_path):
    def read_costs(text, provider="ogr", layers=None, **choice):
        towns, lots, base = layers or study_layers(make_layer)
        table = csv_layer(tmp_path, text, provider) if isinstance(text, str) else text
        travel = MatrixLayers(
            table, MatrixChoice(**{"site_id_field": "ref", "demand_id_field": "code", **choice})
        )
        return read(towns, candidates=lots, existing=base, travel=travel)

    return read_costs


@pytest.fixture
def small(make_layer):
    def layers(sites, demand):
        points = [f"POINT({n} 0)" for n in range(len(sites) + len(demand))]
        return (
            make_layer(points[: len(demand)], None, "towns", code=demand),
            make_layer(points[len(demand) :], None, "lots", ref=sites),
            None,
        )

    return layers


def costs_of(inputs):
    return inputs.options()["travel"].costs.tolist()


@both_readers
@pytest.mark.parametrize(
    ("header", "row", "cost", "size"),
    [
        (
            "origin_id,destination_id,entry_cost,network_cost,exit_cost,total_cost",
            "{0},{1},1,2,3,{2}",
            "number",
            1,
        ),
        ("FROM_ID,TO_ID,DURATION_H,DIST_KM", "{0},{1},{2},7", "time", 3600),
        ("provider,profile,source,target,distance,duration", "valhalla,auto,{0},{1},7,{2}", "number", 1),
        (
            "OriginID,DestinationID,OriginOID,DestinationOID,Total_Distance,Total_Time",
            "1,1,{0},{1},7,{2}",
            "number",
            1,
        ),
        ("Name,OriginID,DestinationID,DestinationRank,Total_Minutes", "x,{0},{1},1,{2}", "time", 60),
        ("InputID,TargetID,Distance", "{1},{0},{2}", "number", 1),
        ("note,code,ref,miles", "x,{1},{0},{2}", "length", 1609.344),
        ("origin,destination,distance_km,duration_min", "{0},{1},7,{2}", "time", 60),
        ("from,to,distance_m,duration_s", "{0},{1},7,{2}", "time", 1),
        ("from,to,distance,duration_min", "{0},{1},7,{2}", "time", 60),
        ("from,to,drive_km,drive_min", "{0},{1},7,{2}", "number", 1),
        ("OriginID,DestinationID,Total_Kilometers,Total_WalkTime", "{0},{1},7,{2}", "number", 1),
        ("from,to,departure_time,speed_km_h,dist_min,km", "{0},{1},8,50,7,{2}", "length", 1000),
        ("store,km,tract,Fahrzeit", "{0},7,{1},{2}", "number", 1),
        ("origin_id,destinatio,entry_cost,network_co,total_cost", "{0},{1},1,2,{2}", "number", 1),
        ("OriginID,Destinatio,Destinat_1,Total_Kilo,Total_Trav", "{0},{1},1,7,{2}", "number", 1),
        ("OriginID,Destinatio,OriginOID,Destinat_1,Total_Minu", "1,1,{0},{1},{2}", "number", 1),
        ("OriginID,Destinatio,Total_Kilo,Total_Walk", "{0},{1},7,{2}", "number", 1),
        ("OriginID,Destinatio,Total_Mile,Total_Truc", "{0},{1},7,{2}", "number", 1),
        ("metres,a,b", "{2},{0},{1}", "length", 1),
    ],
)
def test_the_columns_of_each_tool_are_recognised(read_table, provider, header, row, cost, size):
    inputs = read_table("\n".join([header, *(row.format(*pair) for pair in pairs())]), provider)
    assert np.allclose(costs_of(inputs), COSTS * size, rtol=1e-14)
    assert inputs.travel.cost == cost
    assert [note for note in inputs.notes if "2 of 54" not in note] == []


@both_readers
@pytest.mark.parametrize("no_way", ["", "NULL", "NA", "inf"])
def test_a_wide_table_is_read_either_way_round(read_table, provider, no_way):
    cells = np.where(np.isfinite(COSTS), COSTS.astype(str), no_way)
    by_site = [("", *TOWNS), *((site, *row) for site, row in zip([*SITES, BASE], cells))]
    for rows in (by_site, zip(*by_site)):
        assert costs_of(read_table(csv_text(*rows), provider)) == COSTS.tolist()


@both_readers
def test_the_ids_of_a_wide_table_may_stand_last(read_table, small, provider):
    inputs = read_table("07,08,ref\n1,2,A\n3,4,B", provider, small(["A", "B"], ["08", "07"]))
    assert costs_of(inputs) == [[2, 1], [4, 3]]


def test_a_line_that_qgis_would_cut_short_is_refused(read_table, small):
    with pytest.raises(PCenterError, match="Line 2 of 'costs' holds a NUL"):
        read_table("site,demand,cost\nA\x00,x,1\nB,x,2", layers=small(["A", "B"], ["x"]))


def test_a_long_table_without_headings_keeps_its_first_row(read_table):
    assert costs_of(read_table(csv_text(*pairs()))) == COSTS.tolist()


def test_chosen_columns_and_a_chosen_unit_go_before_recognised_ones(read_table):
    text = csv_text(("FROM_ID", "TO_ID", "DURATION_H", "DIST_KM"), *((a, b, 1, c) for a, b, c in pairs()))
    assert costs_of(read_table(text, cost_field="DIST_KM")) == (COSTS * 1000).tolist()
    inputs = read_table(text, cost_field="DIST_KM", unit="none")
    assert (costs_of(inputs), inputs.travel.cost) == (COSTS.tolist(), "number")
    with pytest.raises(PCenterError, match=r"no column 'km'.*'DIST_KM'"):
        read_table(text, cost_field="km")


def test_a_unit_is_taken_only_where_the_heading_leaves_no_doubt():
    units = {
        "time_s": "s",
        "DriveTime (min)": "min",
        "dist_m": "m",
        "Total_Kilometers": "km",
        "nautical miles": "nmi",
    }
    doubtful = ("min_cost", "dist_min", "time_m", "total_cost", "Total_Time", "duration", "s")
    assert {name: stated_unit(name) for name in (*units, *doubtful)} == {
        **units,
        **dict.fromkeys(doubtful, ""),
    }


def test_ids_that_fit_both_ways_are_noted_and_the_choice_decides(read_table, small):
    text, layers = (
        csv_text(("from", "to", "cost"), (1, 1, 0), (1, 2, 5), (2, 1, 9), (2, 2, 0)),
        small([1, 2], [1, 2]),
    )
    inputs = read_table(text, layers=layers)
    assert costs_of(inputs) == [[0, 5], [9, 0]]
    assert "either way round" in inputs.notes[-1]
    assert costs_of(read_table(text, layers=layers, demand_field="from")) == [[0, 9], [5, 0]]
    assert costs_of(read_table(",1,2\n1,0,5\n2,9,0", layers=layers, demand_field="field_1")) == [
        [0, 9],
        [5, 0],
    ]


def test_ids_that_differ_only_as_text_are_kept_apart(read_table, small):
    text, layers = csv_text(HEADER, ("A", "1", 5), ("A", "01", 6)), small(["A"], ["01", "1"])
    assert costs_of(read_table(text, layers=layers)) == [[6, 5]]
    with pytest.raises(PCenterError, match="'1' in 'costs' could be any of '01', '1'"):
        read_table(text, "delimitedtext", layers)
    assert costs_of(read_table(text, layers=small(["A"], ["01"]))) == [[6]]
    assert costs_of(read_table(csv_text(HEADER, (" A\u00a0B ", "007", 5)), layers=small(["A B"], [7]))) == [
        [5]
    ]


def test_text_takes_the_decimal_mark_of_its_column(read_table, small):
    layers = small(["A"], ["x", "y"])
    assert costs_of(read_table('site,demand,cost\nA,x,1.500\nA,y,"2,5"', layers=layers)) == [[1500, 2.5]]
    assert costs_of(read_table('site,x,y\nA,"1,500",2.5', layers=layers)) == [[1500, 2.5]]
    three = small(["A"], ["x", "y", "z"])
    for last, costs in (("0.125", [1.5, 12.345, 0.125]), ('"1.000,5"', [1500, 12345, 1000.5])):
        assert costs_of(read_table(f"site,x,y,z\nA,1.500,12.345,{last}", layers=three)) == [costs]
    with pytest.raises(PCenterError, match="'1,500' with an unclear separator"):
        read_table('site,demand,cost\nA,x,"1,500"\nA,y,2', layers=layers)


@both_readers
@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([*pairs(), ("02", "061.10", -4)], r"2' – '0?61.10?'\) of 'costs' has the cost '-4"),
        ([*pairs(), ("02", "061.10", "far")], "has the cost 'far'"),
        ([*pairs(), ("02", "061.10", 99)], f"site '02' and demand '061.10' two costs: {COSTS[1, 1]} and 99"),
        ([*pairs(), ("02", "061.10", "")], f"two costs: {COSTS[1, 1]} and no way"),
        ([("02", "061.10", "1,333.7"), *pairs()], "Line 2 of 'costs' has more cells"),
        ([*pairs(), ("", "061.10", 3)], "lacks an id"),
        ([pair for pair in pairs() if pair[0] != BASE], "no costs for these existing sites: 'Old'"),
        ([(a.replace("03", "O3"), b, c) for a, b, c in pairs()], "features: '03'. Only in the table: 'O3'"),
        ([(a, "t" + b, c) for a, b, c in pairs()], r"ids of the demand do not match.*\(9 in all\)"),
        ([], "has no rows"),
    ],
)
def test_a_fault_in_the_table_is_named(read_table, provider, rows, message):
    with pytest.raises(PCenterError, match=message):
        read_table(csv_text(HEADER, *rows), provider)


@pytest.mark.parametrize(("encoding", "message"), [("utf-16", "saved as UTF-16"), ("cp1252", "its encoding")])
def test_another_encoding_is_named(read_table, small, tmp_path, encoding, message):
    table = csv_layer(tmp_path, csv_text(HEADER, ("Zürich", "x", 5)), "delimitedtext", encoding)
    with pytest.raises(PCenterError, match=message):
        read_table(table, layers=small(["Zürich"], ["x"]))


def test_columns_that_gdal_leaves_out_are_never_lost_silently(read_table, small):
    text = csv_text(("site", *(f"t{n}" for n in range(2001))), ("A", *range(2001)))
    try:
        assert costs_of(read_table(text, layers=small(["A"], ["t5", "t2000"]))) == [[5, 2000]]
    except PCenterError as error:
        assert "only 2,000 of the 2,002 columns" in str(error)


def test_a_table_that_counts_from_0_is_not_matched_off_by_one(read_table, small):
    text = csv_text(("source", "target", "duration"), *((a, b, 5) for a in range(2) for b in range(3)))
    with pytest.raises(PCenterError, match="counts features from 0"):
        read_table(text, layers=small([1, 2], [1, 2, 3]))


def test_what_is_left_over_on_one_side_is_noted(read_table):
    rows = [pair for pair in pairs() if pair[0] != "03"]
    inputs = read_table(csv_text(HEADER, *rows, rows[0], ("01", "elsewhere", 1), ("", "", "")))
    assert costs_of(inputs) == np.where(np.arange(6)[:, None] == 2, np.inf, COSTS).tolist()
    assert "reach no other place: '03'." in inputs.notes[0]
    assert "match no demand, and are left out: 'elsewhere'." in inputs.notes[1]


def test_features_need_ids_of_their_own(read_table, small, make_layer):
    text = csv_text(HEADER, ("A", "x", 1), ("B", "x", 2))
    towns, lots, _ = small(["A", "B"], ["x"])
    for layers, choice, message in (
        (small(["A", "A"], ["x"]), {}, "'lots', several features or points have the same 'ref': 'A'"),
        (small(["A"], ["x", None]), {}, "'towns' with no id in 'code': 1"),
        ((towns, lots, None), {"demand_id_field": "id"}, "'towns' has no field 'id'.*'code'"),
        ((towns, lots, make_layer("POINT(5 5)", None, ref=["A"])), {}, "another place have the same id: 'A'"),
        ((towns, make_layer(["POINT(1 1)"] * 2, None, ref=["A", "B"]), None), {}, "'A' and 'B' stand at the"),
    ):
        with pytest.raises(PCenterError, match=message):
            read_table(text, layers=layers, **choice)
    also_existing = make_layer("POINT(2 0)", None, name="base", number=["B"])
    inputs = read_table(text, layers=(towns, lots, also_existing), existing_id_field="number")
    assert costs_of(inputs) == [[1], [2], [2]]


def test_a_changed_cost_changes_the_fingerprint_and_the_order_of_rows_does_not(read_table):
    tables = (pairs(), pairs()[::-1], pairs(COSTS + np.eye(6, 9)))
    first, reordered, changed = (read_table(csv_text(HEADER, *rows)).fingerprint for rows in tables)
    assert first == reordered != changed


def test_too_many_pairs_or_rows_are_refused_before_any_is_read(read_table, monkeypatch):
    monkeypatch.setattr(reader, "long_cells", None)
    for module, message in (
        (reader, "6 sites and 9 demand features make more than 50"),
        (cells, "than 50 costs"),
    ):
        monkeypatch.setattr(module, "MAX_MATRIX_CELLS", 50)
        with pytest.raises(PCenterError, match=message):
            read_table(csv_text(HEADER, *pairs()))


@pytest.mark.parametrize(
    "copy",
    [
        lambda rows: cells.long_cells("", rows, bool, 0, 1, 2),
        lambda rows: cells.wide_cells("", rows, bool, 0, {2: "x"}),
    ],
)
def test_stop_interrupts_reading(copy):
    read = []
    with pytest.raises(StoppedError), stoppable(lambda: len(read) >= 3):
        copy(read.append(row) or row for row in enumerate(pairs()))
    assert len(read) == 3


LONG = [("site", "demand", "minutes"), *pairs()]
WIDE = [("", *TOWNS), *((site, *row) for site, row in zip([*SITES, BASE], COSTS.tolist()))]


@pytest.mark.parametrize("own_pair", [[], [("A", "A", "NULL"), ("B", "B", 4294967.295)]])
def test_a_site_reaches_its_own_place_at_no_cost(read_table, make_layer, own_pair):
    text = csv_text(("InputID", "TargetID", "Distance"), ("A", "B", 5), ("B", "A", 6), *own_pair)
    lots = make_layer(["POINT(33 0)", "POINT(33.1 0)"], ref=["A", "B"])
    for shapes, crs, costs in (
        (["POINT(33 0)", "POINT(33.1 0)"], "EPSG:4326", [[0, 5], [6, 0]]),
        (["POINT(500000.0001 0)", "POINT(511128 0)"], "EPSG:32636", [[0, 5], [6, np.inf]]),
        (
            ["POLYGON((32 -1, 34 -1, 33 1, 32 -1))", "POLYGON((0 0, 1 0, 1 1, 0 0))"],
            "EPSG:4326",
            [[0, 5], [6, np.inf]],
        ),
    ):
        inputs = read_table(text, layers=(make_layer(shapes, crs, code=["A", "B"]), lots, None))
        assert costs_of(inputs) == costs
        assert any("so cost 0" in note for note in inputs.notes)


def test_a_place_is_known_without_its_id_and_keeps_a_given_cost(read_table, make_layer):
    points = ["POINT(0 0)", "POINT(900 0)"]
    layers = make_layer(points, None, code=["x", "y"]), make_layer(points, None, ref=["A", "B"]), None
    assert costs_of(read_table("site,x,y\nA,,5\nB,,2", layers=layers)) == [[0, 5], [np.inf, 2]]


@both_readers
@pytest.mark.parametrize(
    "marker",
    [
        4294967.295,
        4294967.5,
        71582.78825,
        214748364.7,
        2**31 - 1,
        3.4e38,
        sys.float_info.max,
        "1.79769313486232E+308",
    ],
)
def test_a_routers_marker_is_no_way(read_table, small, provider, marker):
    inputs = read_table(f"site,demand,hours\nA,x,2\nA,y,{marker}", provider, small(["A"], ["x", "y"]))
    assert costs_of(inputs) == [[7200, np.inf]]
    assert any("no way from any site: 'y'" in note for note in inputs.notes)


def test_a_large_real_cost_is_kept(read_table, small):
    layers = small(["A"], ["x", "y"])
    assert costs_of(read_table("site,x,y\nA,4294967,5000000", layers=layers)) == [[4294967, 5000000]]
    inputs = read_table("site,x,y\nA,4,99999", layers=layers)
    assert costs_of(inputs) == [[4, 99999]]
    assert any("99999 is taken as a real cost" in note for note in inputs.notes)


@both_readers
@pytest.mark.parametrize(
    ("rows", "size", "cost"), [(LONG, 60, "time"), (WIDE, 1, "number")], ids=["long", "wide"]
)
@pytest.mark.parametrize(
    ("above", "delimiter"),
    [
        ("Travel times\n\n", ","),
        ("Times,2024,\n,,\n", ","),
        ("# By car\n# From: us\n", ";"),
        ("sep=;\n", ";"),
        ("sep=,\n", ","),
        ("", "\t"),
    ],
)
def test_titles_units_and_totals_are_passed_over(
    read_table, tmp_path, provider, rows, size, cost, above, delimiter
):
    rest = len(rows[0]) - 1
    text = csv_text(rows[0], ("", *"-" * rest), *rows[1:], ("Total", *[""] * (rest - 1), 99))
    table = csv_layer(tmp_path, above + text.replace(",", delimiter), provider)
    inputs = read_table(table)
    assert costs_of(inputs) == (COSTS * size).tolist()
    assert MatrixLayers(table, MatrixChoice()).expected_cost() == inputs.travel.cost == cost
    assert [note for note in inputs.notes if "2 of 54" not in note] == []


def test_a_site_may_be_called_total(read_table, small):
    assert costs_of(read_table("site,x,Total\nTotal,1,1\nB,2,2", layers=small(["Total", "B"], ["x"]))) == [
        [1],
        [2],
    ]


@both_readers
def test_a_line_longer_than_its_headings_is_refused_below_a_title_too(read_table, small, provider):
    with pytest.raises(PCenterError, match="Line 4 of 'costs' has more cells"):
        read_table(
            "Travel times\nsite,demand,cost\nA,x,2\nA,y,1,333.7\nA,z,3",
            provider,
            small(["A"], ["x", "y", "z"]),
        )


def test_a_filter_is_not_lost_by_reading_the_file(read_table, small, tmp_path):
    table = csv_layer(tmp_path, "site;demand;cost\nA;x;1\nB;x;2", "delimitedtext")
    assert table.setSubsetString("$id = 2")
    with pytest.raises(PCenterError, match="right delimiter"):
        read_table(table, layers=small(["A", "B"], ["x"]))


@pytest.mark.parametrize(
    ("rows", "chosen", "size"),
    [
        ([("id", 101, 102), (1, 4, 9.5), (2, 12, 8)], {}, 1),
        ([(None, 1, 2), (101, 4, 12), (102, 9.5, 8)], {"demand_field": "Field1"}, 1),
        ([("Times",), (None, 101, 102, "Total"), (1, 4, 9.5, 13.5), (2, 12, 8, 20)], {}, 1),
        (
            [("a", "b", "minutes"), *map(str.split, ("1 101 4", "1 102 9.5", "2 101 12", "2 102 8"))],
            {"cost_field": "Field3"},
            60,
        ),
        ([(3, 101, 1), (3, 102, 1), (1, 101, 4), (1, 102, 9.5), (2, 101, 12), (2, 102, 8)], {}, 1),
    ],
    ids=["wide", "empty corner", "title", "all text", "no headings"],
)
def test_a_sheet_is_read_though_gdal_finds_no_headings(read_table, small, tmp_path, rows, chosen, size):
    table = xlsx_layer(tmp_path, rows)
    assert costs_of(read_table(table, layers=small([1, 2], [101, 102]), **chosen)) == [
        [4 * size, 9.5 * size],
        [12 * size, 8 * size],
    ]


def test_the_ids_of_a_wide_table_may_stand_last_under_any_name(read_table, small):
    assert costs_of(read_table("z,y,x,from\n3,2,1,A", layers=small(["A"], ["x", "y", "z"]))) == [[1, 2, 3]]


def test_chosen_columns_without_headings_keep_their_first_row(read_table, small):
    chosen = {"site_field": "field_2", "demand_field": "field_3", "cost_field": "field_4"}
    assert costs_of(read_table("0,A,x,4\n1,A,y,5", layers=small(["A"], ["x", "y"]), **chosen)) == [[4, 5]]


def test_a_file_that_gdal_cannot_open_for_its_title_is_given_a_way_out(read_table):
    with pytest.raises(PCenterError, match=r"start with a title\. Add it as a delimited text layer"):
        read_table("Times\n" + csv_text(*LONG))


@pytest.mark.parametrize("rows", [LONG[1:], WIDE, [*zip(*WIDE)]], ids=["long", "wide", "turned"])
def test_the_id_fields_are_guessed(read_table, rows):
    inputs = read_table(csv_text(*rows), site_id_field="", demand_id_field="")
    assert inputs.fingerprint == read_table(csv_text(*rows)).fingerprint
    assert "from 'ref'" in inputs.travel.assumptions[-2] and "from 'code'" in inputs.travel.assumptions[-1]
    assert "the sites' 'ref'" in inputs.sources["travel"]


def test_an_id_field_is_not_guessed_where_it_is_in_doubt(read_table, make_layer):
    lots, points = make_layer("POINT(5 5)", None, ref=["A"]), ["POINT(0 0)", "POINT(1 0)", "POINT(2 0)"]

    def guessed(**fields):
        layers = make_layer(points, None, "towns", **fields), lots, None
        return costs_of(
            read_table("site,1,2,3\nA,4,5,6", layers=layers, site_id_field="", demand_id_field="")
        )

    assert guessed(kind_of=[1, 1, 1], code=[3, 1, 2], copy=["3", "1", "2"]) == [[6, 4, 5]]
    with pytest.raises(PCenterError, match="several fields of the demand: 'row', 'code'"):
        guessed(row=[1, 2, 3], code=[3, 1, 22])
    with pytest.raises(PCenterError, match="No field of 'towns' matches"):
        guessed(code=[1, 8, 9])
