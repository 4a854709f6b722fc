import numpy as np
import pytest

from pcenter.pcenter_core import PCenterError, StoppedError
from pcenter.pcenter_core.stopping import stoppable
from pcenter.ui.inputs.matrix import cells, reader
from pcenter.ui.inputs.matrix.choice import MatrixChoice
from pcenter.ui.inputs.matrix.layout import stated_unit
from pcenter.ui.inputs.matrix.reader import MatrixLayers
from tests.ui.cost_tables import BASE, COSTS, SITES, TOWNS, csv_layer, csv_text, pairs, study_layers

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
    assert "reach nothing: '03'." in inputs.notes[0]
    assert "match no demand, and are left out: 'elsewhere'." in inputs.notes[1]


def test_features_need_ids_of_their_own(read_table, small, make_layer):
    text = csv_text(HEADER, ("A", "x", 1), ("B", "x", 2))
    towns, lots, _ = small(["A", "B"], ["x"])
    for layers, choice, message in (
        (small(["A", "A"], ["x"]), {}, "'lots', several features or points have the same 'ref': 'A'"),
        (small(["A"], ["x", None]), {}, "'towns' with no id in 'code': 1"),
        ((towns, lots, None), {"demand_id_field": ""}, "No id field is chosen for 'towns'.*'code'"),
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
        lambda rows: cells.long_cells("", rows, 0, 1, 2),
        lambda rows: cells.wide_cells("", rows, 0, {2: "x"}, [2]),
    ],
)
def test_stop_interrupts_reading(copy):
    read = []
    with pytest.raises(StoppedError), stoppable(lambda: len(read) >= 3):
        copy(read.append(row) or row for row in enumerate(pairs()))
    assert len(read) == 3
