"""Numbers, distances and times as people type and read them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from typing import Any

from qgis.PyQt.QtCore import QLocale

from .deferred import core
from .translation import tr

UNITS = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344, "nmi": 1852.0}
TIME_UNITS = {"s": 1.0, "min": 60.0, "h": 3600.0}
# What a cost of travel is: metres (or a planar layer's units), seconds, or a number of no known unit.
LENGTH, TIME, NUMBER = COSTS = "length", "time", "number"
UP, DOWN, NEAREST = ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN

# A gap below this is the solver's rounding margin.
EXACT = 1e-6
_SPELLINGS = {
    "m": r"m|met(er|re)s?",
    "km": r"kms?|kilomet(er|re)s?",
    "ft": r"ft|foot|feet|'",
    "mi": r"mi|miles?",
    "nmi": r"nmi?|nautical ?miles?",
    "s": r"s|secs?|seconds?",
    "min": r"mins?|minutes?",
    "h": r"h|hrs?|hours?",
}
# A nanometre or a nanosecond, which is below any input and above the rounding of a product.
_CONVERTED_DECIMALS = 9
# Standards such as "90 minutes" are still told in minutes.
_MOST_IN_MINUTES = 3 * TIME_UNITS["h"]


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


def converted(amounts: Any, size: float) -> Any:
    """Rounded, so that 1.1 km is 1,100 m and not a hair more, and a cost equal to the reach is within it."""
    import numpy as np  # The goals import this module, so it must load without numpy.

    return amounts if size == 1 else np.round(amounts * size, _CONVERTED_DECIMALS)


def _split(text: str) -> tuple[str, str]:
    """The number, and the name of the unit after it: empty for none, and as typed if it is unknown."""
    number, spelling = re.findall(r"(?s)^(.*?)([^\d.,]*)$", text.strip())[0]
    spelling = spelling.strip().lower() if number else ""
    return number, next(
        (name for name, forms in _SPELLINGS.items() if re.fullmatch(forms, spelling)), spelling
    )


def _amount(text: str, unit: str, sizes: dict[str, float]) -> float:
    """NaN if the text is no number in one of these units."""
    number, named = _split(text)
    try:
        return float(converted(parse_number(number, QLocale().decimalPoint()), sizes[named or unit]))
    except (KeyError, ValueError):
        return math.nan


def parse_distance(text: str, unit: str = "m", planar: bool = False) -> float:
    """Metres from text such as "0,6 km", in `unit` if it names none. Planar layers have no units."""
    named = _split(text)[1]
    if named in TIME_UNITS:
        raise core.PCenterError(
            tr(
                "'{}' is a time, and travel is measured as a distance. Type a distance, or choose travel "
                "by time, along roads or from a cost table."
            ).format(text)
        )
    if named and planar:
        raise core.PCenterError(
            tr("The demand has no CRS on the globe, so type the distance in its own units, as a number.")
        )
    value = _amount(text, "m" if planar else unit, UNITS)
    if not 0 < value < math.inf:
        raise core.PCenterError(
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
class CostUnit:
    """What travel is measured in. `shown` chooses the system that lengths are told in."""

    planar: bool = False
    shown: str = ""
    cost: str = LENGTH

    @classmethod
    def of_stored(cls, stored: str) -> CostUnit:
        units = (cls(True), cls(cost=TIME), cls(cost=NUMBER))
        return next((unit for unit in units if unit.stored == stored), cls())

    @property
    def stored(self) -> str:
        """The unit of the numbers themselves, as in attributes."""
        return {LENGTH: tr("map units") if self.planar else "m", TIME: "s", NUMBER: tr("cost units")}[
            self.cost
        ]

    @property
    def noun(self) -> str:
        return {LENGTH: tr("distance"), TIME: tr("travel time"), NUMBER: tr("cost")}[self.cost]

    def worded(self, text: str, **others: str) -> str:
        """The text with the noun for {distance}, and for {Distance} at the start of a sentence."""
        return text.format(distance=self.noun, Distance=self.noun[:1].upper() + self.noun[1:], **others)

    def parse(self, text: str, unit: str = "") -> float:
        """A reach in the stored unit. Text that names no unit is in `unit`, or else in the stored one."""
        if self.cost == LENGTH:
            return parse_distance(text, unit or "m", self.planar)
        if self.cost == TIME:
            value = _amount(text, unit or "s", TIME_UNITS)
            advice = tr("Travel is measured in time, so type a number above 0 such as 8 min, 90 s or 0.5 h.")
        else:
            value = _amount(text, "", {"": 1.0})
            advice = tr(
                "The costs have no unit. Choose theirs under 'Costs are in' (MATRIX_UNIT in Processing), or "
                "type a plain number above 0."
            )
        if not 0 < value < math.inf:
            raise core.PCenterError(tr("'{}' is not a clear reach.").format(text) + " " + advice)
        return value

    def format(self, value: float, rounding: str = NEAREST, digits: int = 4) -> str:
        if value == math.inf:
            return format_number(value)
        if self.cost == LENGTH:
            return format_distance(value, self.planar, self.shown, rounding, digits)
        size, name = self.axis(value)
        return f"{format_number(value / size, digits, rounding)} {name}".strip()

    def axis(self, value: float) -> tuple[float, str]:
        """For a chart that reaches this value: what to divide by, and that unit's name, if it has one."""
        if self.cost == TIME:
            name = "s" if value < TIME_UNITS["min"] else "min" if value < _MOST_IN_MINUTES else "h"
            return TIME_UNITS[name], name
        name = display_unit(value, self.shown)
        return (1.0, "") if self.planar or self.cost == NUMBER else (UNITS[name], name)


def format_area(value: float, planar: bool = False, unit: str = "") -> str:
    if planar:
        return tr("{} square map units").format(format_number(value))
    unit = display_unit(math.sqrt(10 * value), unit)
    return f"{format_number(value / UNITS[unit] ** 2)} {unit}²"


def format_percent(fraction: float, digits: int = 2, rounding: str = UP) -> str:
    return format_number(100 * fraction, digits, rounding) + "%"


def format_gap(fraction: float) -> str:
    return format_percent(fraction if fraction >= EXACT else 0.0) if math.isfinite(fraction) else "–"


def format_share(fraction: float) -> str:
    """Never 100% unless it is."""
    return format_percent(fraction if fraction >= 1 else min(fraction, 0.999), 3, DOWN)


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
