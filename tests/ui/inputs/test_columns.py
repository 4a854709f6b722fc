"""A column of numbers as text is read under one convention."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcenter.pcenter_core import PCenterError
from pcenter.ui.inputs.columns import read_amounts


def amounts(*cells):
    return read_amounts(list(enumerate(cells, start=1)), "towns", "population", "Correct it.")


@pytest.mark.parametrize(
    ("cells", "numbers", "note"),
    [
        (["12.500", "1.250.000", "640"], [12500, 1250000, 640], "read as 12500, to match '1.250.000'"),
        (["12,500", "1,250,000"], [12500, 1250000], "read as 12500, to match '1,250,000'"),
        (["12.500", "0,5"], [12500, 0.5], "read as 12500, to match '0,5'"),
        (["12,500", "0,5"], [12.5, 0.5], "read as 12.5, to match '0,5'"),
        (["12.500", "0.125"], [12.5, 0.125], "read as 12.5, to match '0.125'"),
        (["12,500", "1.250", "2.5"], [12500, 1.25, 2.5], "read as 12500, to match '2.5'"),
        (["12.500", "640"], [12.5, 640], "read with a decimal point, as 12.5"),
    ],
)
def test_the_column_settles_an_ambiguous_cell(cells, numbers, note):
    found, notes = amounts(*cells)
    assert found == numbers
    assert len(notes) == 1 and note in notes[0]


def test_cells_with_one_reading_need_no_note():
    assert amounts("2.5", "2,5", "1 200", " ", None, 7, 1.234) == ([2.5, 2.5, 1200, None, None, 7, 1.234], [])


@pytest.mark.parametrize("cells", [["1,500", "640"], ["1.500", "2.5", "2,5"]])
def test_a_column_that_does_not_settle_it_is_refused(cells):
    with pytest.raises(PCenterError, match=r"Feature 1 of 'towns' has the population .* unclear separator"):
        amounts(*cells)


@given(st.lists(st.integers(0, 10**9), max_size=6), st.sampled_from(".,' "))
def test_grouped_whole_numbers_come_back(numbers, separator):
    numbers = [*numbers, 1_000_000]
    assert amounts(*(f"{number:,}".replace(",", separator) for number in numbers))[0] == numbers


def test_a_selection_is_read_as_its_whole_column_is(make_layer, read):
    layer = make_layer(["POINT(10 45)", "POINT(11 45)"], people=["12.500", "1.250.000"])
    assert read(layer, weight_field="people").weights == [12500, 1250000]
    layer.selectByIds([1])
    assert read(layer, weight_field="people", selected_only=True).weights == [12500]
