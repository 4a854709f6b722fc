"""Numbers and distances as people type and read them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context

from qgis.PyQt.QtCore import QLocale

from ..pcenter_core import PCenterError
from .translation import tr

UNITS = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344, "nmi": 1852.0}
UP, DOWN, NEAREST = ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN

_SPELLINGS = {
    "m": r"m|met(er|re)s?",
    "km": r"kms?|kilomet(er|re)s?",
    "ft": r"ft|foot|feet|'",
    "mi": r"mi|miles?",
    "nmi": r"nmi?|nautical ?miles?",
}


def readings_of(text: str) -> dict[str, float]:
    """The number that the text spells, for each decimal mark under which it spells one."""
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3}(?!\d))", "", text.strip())
    return {
        decimal: float(text.replace(group, "").replace(decimal, "."))
        for decimal, group in (".,", ",.")
        if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{group}]\d{{3}})+([{decimal}]\d*)?", text)
        or re.fullmatch(rf"[+-]?(\d+[{decimal}]?\d*|[{decimal}]\d+)([eE][+-]?\d+)?", text)
    }


def parse_number(text: str, decimal_point: str = ".") -> float:
    """Reads a decimal point or comma and grouped thousands. Raises ValueError rather than guess.

    "1,500" could be either, and is read only if the comma is the given `decimal_point`.
    """
    readings = readings_of(text)
    if len(numbers := set(readings.values())) == 1:
        return numbers.pop()
    if decimal_point in readings and decimal_point in text:
        return readings[decimal_point]
    raise ValueError(text)


def parse_distance(text: str, unit: str = "m", planar: bool = False) -> float:
    """Metres from text such as "0,6 km", in `unit` if it names none. Planar layers have no units."""
    number, spelling = re.findall(r"(?s)^(.*?)([^\d.,]*)$", text.strip())[0]
    spelling = spelling.strip().lower()
    if spelling and number:
        if planar:
            raise PCenterError(
                tr("The demand has no CRS on the globe, so type the distance in its own units, as a number.")
            )
        unit = next((name for name, forms in _SPELLINGS.items() if re.fullmatch(forms, spelling)), "")
    try:
        value = parse_number(number, QLocale().decimalPoint()) * (1.0 if planar else UNITS[unit])
    except (KeyError, ValueError):
        value = math.nan
    if not 0 < value < math.inf:
        raise PCenterError(
            tr(
                "'{text}' is not a clear distance. Type a number above 0 without thousands separators, "
                "such as 1500 m or 0.6 km. The units are {units}."
            ).format(text=text, units=", ".join(UNITS))
        )
    return value


def display_unit(metres: float, unit: str = "") -> str:
    """The unit that suits this distance, in the same system as `unit`."""
    if unit == "nmi":
        return unit
    small, large = ("ft", "mi") if unit in ("ft", "mi") else ("m", "km")
    return large if metres >= UNITS[large] else small


def format_distance(
    value: float, planar: bool = False, unit: str = "", rounding: str = NEAREST, digits: int = 4
) -> str:
    """A number and its unit. Round a radius UP and a bound DOWN, so that the words stay true."""
    if planar:
        return tr("{} map units").format(format_number(value, digits, rounding))
    unit = display_unit(value, unit)
    return f"{format_number(value / UNITS[unit], digits, rounding)} {unit}"


@dataclass(frozen=True)
class DistanceUnit:
    """What an answer's distances are measured in. `shown` chooses the system that they are told in."""

    planar: bool = False
    shown: str = ""

    @property
    def stored(self) -> str:
        """The unit of the numbers themselves, as in attributes."""
        return tr("map units") if self.planar else "m"

    def format(self, value: float, rounding: str = NEAREST, digits: int = 4) -> str:
        return format_distance(value, self.planar, self.shown, rounding, digits)

    def axis(self, value: float) -> tuple[float, str]:
        """For a chart that reaches this value: what to divide by, and that unit's name, if it has one."""
        name = display_unit(value, self.shown)
        return (1.0, "") if self.planar else (UNITS[name], name)


def format_area(value: float, planar: bool = False, unit: str = "") -> str:
    if planar:
        return tr("{} square map units").format(format_number(value))
    unit = display_unit(math.sqrt(10 * value), unit)
    return f"{format_number(value / UNITS[unit] ** 2)} {unit}²"


def format_percent(fraction: float, digits: int = 2, rounding: str = UP) -> str:
    return format_number(100 * fraction, digits, rounding) + "%"


def format_number(value: float, digits: int = 4, rounding: str = NEAREST) -> str:
    """At most `digits` significant digits, though whole numbers keep all of theirs."""
    if not math.isfinite(value):
        return "∞"
    # Seven digits first, or the solver's rounding margin would turn 500 into 500.1.
    whole_digits = len(str(int(abs(value))))
    settled = Context(prec=max(7, digits, whole_digits)).create_decimal(repr(float(value)))
    rounded = Context(prec=max(digits, whole_digits), rounding=rounding).normalize(settled)
    marks = {ord("."): QLocale().decimalPoint(), ord(","): QLocale().groupSeparator()}
    return format(rounded, ",f" if whole_digits > 4 else "f").translate(marks)
