"""The kinds of option. Each has one widget in the dock and one type of parameter in Processing."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..translation import tr


class Kind:
    pass


class Flag(Kind):
    """Yes or no."""


class Text(Kind):
    """One line."""


class Cost(Kind):
    """A distance or a time, typed with or without its unit. Its value is in the unit of the travel."""


class Minutes(Kind):
    """A `Cost` as a number of minutes, since Processing's box for a distance takes no time."""


class Extent(Kind):
    """A rectangle and its CRS."""


class Pins(Kind):
    """Points that were clicked on the map."""


class ClassSpeeds(Text):
    """Text that the dock can also edit as a table."""


class Note(Kind):
    """Words between the dock's rows. It holds no value."""


@dataclass(frozen=True)
class Count(Kind):
    """`most` limits only the dock's box. It is a function, so that a limit can come from the core."""

    least: int
    most: Callable[[], int]
    suffix: str = ""


@dataclass(frozen=True)
class Amount(Kind):
    """A number of 0 or more. The dock's box goes up to `most`, and shows `at_zero` for 0."""

    most: float = 0.0
    at_zero: str = ""
    suffix: str = ""


@dataclass(frozen=True)
class Quantity(Kind):
    """A number above 0, or nothing. A refusal calls it `noun`."""

    noun: str


@dataclass(frozen=True)
class Percent(Kind):
    """Its value is a fraction. Processing holds it to 100% only if it `is_share`."""

    least: float = 0.0
    step: float = 0.5
    is_share: bool = False


@dataclass(frozen=True)
class Choice(Kind):
    """Each value with its title. Processing numbers them, so a new one goes last."""

    titles: dict[Any, str]


@dataclass(frozen=True)
class Layer(Kind):
    """`shape` is "point", "line", "polygon", "any" or "table". The dock shows `nothing` for no layer."""

    shape: str
    nothing: str = tr("None")


@dataclass(frozen=True)
class Layers(Kind):
    """`shape` is as for a `Layer`, or "map" for rasters too."""

    shape: str = "any"


@dataclass(frozen=True)
class Field(Kind):
    """A field of the layers that the options with these keys hold. Processing lists the first one's.

    With `in_use`, the dock offers only the fields of those layers that apply to the goal.
    """

    of: tuple[str, ...]
    in_use: bool = False


@dataclass(frozen=True)
class AmountField(Field):
    """Its cells are numbers of 0 or more, and an empty one counts as `empty`. Messages call one `noun`."""

    noun: str = ""
    empty: float = math.nan


@dataclass(frozen=True)
class Sink(Kind):
    """A layer that an algorithm writes."""

    shape: str
    by_default: bool = True


@dataclass(frozen=True)
class File(Kind):
    """A file that an algorithm reads or writes."""

    filters: str
    is_written: bool = True
    by_default: bool = False
