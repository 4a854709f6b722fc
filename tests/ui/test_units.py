import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcenter.pcenter_core import PCenterError
from pcenter.ui.units import DOWN, UNITS, UP, format_area, format_distance, parse_distance


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("600", 600),
        ("0.6 km", 600),
        ("0,6km", 600),
        (" 5 Miles ", 8046.72),
        ("100 ft", 30.48),
        ("2 nautical miles", 3704),
        ("2NM", 3704),
        ("1 500 m", 1500),
        ("1\u202f500,5", 1500.5),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1.500 km", 1500),
        ("1e3", 1000),
    ],
)
def test_distances_as_people_type_them(text, metres):
    assert parse_distance(text) == pytest.approx(metres)


@pytest.mark.parametrize("text", ["", "far", "0", "-5", "5 parsecs", "1,500", "1.2.3", "nan", "inf", "1e999"])
def test_an_unclear_distance_is_refused(text):
    with pytest.raises(PCenterError, match="not a clear distance"):
        parse_distance(text)


def test_a_decimal_comma_locale(decimal_comma):
    assert parse_distance("0,6", "km") == pytest.approx(600)
    assert parse_distance("1,500", "km") == pytest.approx(1500)
    assert format_distance(1500) == "1,5 km"
    assert format_distance(1.5e7) == "15.000 km"
    with pytest.raises(PCenterError):
        parse_distance("1.500")


def test_a_layer_without_a_crs_has_no_units():
    assert parse_distance("2", "km", planar=True) == 2
    with pytest.raises(PCenterError, match="its own units"):
        parse_distance("2 km", planar=True)


def test_sensible_units():
    assert format_distance(65929.6, rounding=UP) == "65.93 km"
    assert format_distance(14.1421, rounding=DOWN) == "14.14 m"
    assert format_distance(30.48, unit="mi") == "100 ft"
    assert format_distance(500 * (1 + 1e-9), rounding=UP) == "500 m"
    assert format_distance(0.5, planar=True) == "0.5 map units"
    assert format_distance(1.5e9) == "1,500,000 km"
    assert format_area(2.5e6) == "2.5 km²"


@given(st.floats(1e-3, 1e7), st.sampled_from(list(UNITS)))
def test_words_never_flatter_a_radius_or_a_bound(metres, unit):
    def told(rounding):
        number, name = format_distance(metres, unit=unit, rounding=rounding).split()
        return float(number.replace(",", "")) * UNITS[name]

    assert metres * 0.998 < told(DOWN) <= metres * (1 + 1e-6)
    assert metres * (1 - 1e-6) <= told(UP) < metres * 1.002
