"""The options that hold no layer. A `Question` carries their values, and an answer stores it."""

from __future__ import annotations

from dataclasses import asdict, dataclass, fields
from typing import Any

from ..deferred import internal
from ..translation import tr
from ..units import LENGTH, TIME, TIME_UNITS, UNITS
from .kinds import Amount, Choice, Cost, Count, Minutes, Percent, Pins, Quantity
from .option import Parameter, Settings, option

_CENTERS = Count(1, lambda: internal.MAX_CENTERS)
_DAY_SECONDS = 86_400


def _reach_hint(form: Settings) -> str:
    example = tr("such as 8") if form.cost == TIME else tr("such as 50")
    hint = example if form.goal.builds else tr("optional")
    return tr("{}, in map units").format(hint) if form.is_planar and form.cost == LENGTH else hint


@dataclass(frozen=True)
class Target:
    """The goal's id and its numbers. Each goal lists those that it takes, and hands them to the core."""

    kind: str = "cover"
    p: int = option(
        4,
        _CENTERS,
        tr("New centers (p)"),
        tr("How many centers to place, besides any existing sites"),
        Parameter("P", required=True),
    )
    p_min: int = option(
        1,
        _CENTERS,
        tr("Fewest new centers"),
        tr("The fewest centers to try"),
        Parameter("P_MIN", required=True),
    )
    p_max: int = option(
        10,
        _CENTERS,
        tr("Most new centers"),
        tr("The most centers to try"),
        Parameter("P_MAX", required=True),
        initial=8,
        beside=tr("most"),
    )
    measure: str = option(
        "radius",
        Choice(
            {
                "radius": tr("The radius"),
                "share": tr("The share within a reach"),
                "mean": tr("The average trip"),
            }
        ),
        tr("Chart"),
        tr("What is compared for each number of centers. A reach alone turns the radius into the share."),
        Parameter("MEASURE"),
        outdates=False,
    )
    reach: float | None = option(
        None,
        Cost(),
        tr("Reach"),
        tr(
            "How far one site reaches, such as '5 km' or '8 min'. A priority weight divides it. In "
            "Processing a bare number is in metres or seconds, or without a CRS in the layer's units."
        ),
        Parameter("REACH"),
        when=lambda form: not form.goal.is_curve or form.goal.seeks_share,
        hint=_reach_hint,
    )
    reach_minutes = option(
        None,
        Minutes(),
        tr("Reach in minutes"),
        tr("Where travel is measured in time, it takes the place of the reach."),
        Parameter("REACH_MINUTES"),
        in_dock=False,
        field="reach",
    )
    reach_unit = option(
        "km",
        Choice({unit: unit for unit in UNITS}),
        help=tr("Metres, kilometres, feet, miles or nautical miles"),
        when=lambda form: form.cost == LENGTH and not form.is_planar,
        beside="",
    )
    reach_time_unit = option(
        "min",
        Choice({unit: unit for unit in TIME_UNITS}),
        help=tr("Seconds, minutes or hours"),
        when=lambda form: form.cost == TIME,
        beside="",
    )
    # In the CRS of the inputs. The dock tells a change of pins apart from other changes.
    pinned: tuple[tuple[float, float], ...] = option(
        (),
        Pins(),
        tr("Pinned centers"),
        tr("Pinned centers stay where they are, and count among the new ones"),
        when=lambda form: form["pinned"]["points"],
        outdates=False,
    )


def _has_share(form: Settings) -> bool:
    return form.goal.takes_standards and form["share_percent"] < 100


def _has_capacity(form: Settings) -> bool:
    return bool(form["capacity"] or form["capacity_field"])


def has_no_standard(form: Settings) -> bool:
    """The standards do not combine, so one in use hides the others. It stays, so that it can be undone."""
    return form.goal.takes_standards and not (_has_share(form) or form["backups"] or _has_capacity(form))


def takes_capacity(form: Settings) -> bool:
    return _has_capacity(form) or (has_no_standard(form) and bool(form["candidates"]))


@dataclass(frozen=True)
class Standards:
    """What a plan must meet. Unless it has its default, each goes to the core and the verifier by name."""

    share: float = option(
        1.0,
        Percent(least=1, step=1, is_share=True),
        tr("Share to reach"),
        tr("How much of the population must be within the radius. The rest is left out, and shown."),
        Parameter("SHARE"),
        when=lambda form: _has_share(form) or has_no_standard(form),
        key="share_percent",
    )
    backups: int = option(
        0,
        Count(0, lambda: internal.MAX_BACKUPS),
        tr("Backups"),
        tr("With 1, every place has a second site within the radius, for when the first is busy"),
        Parameter("BACKUPS"),
        when=lambda form: form["backups"] or has_no_standard(form) or not form.goal.builds,
    )
    capacity: float | None = option(
        None,
        Quantity(tr("capacity")),
        tr("Capacity of a site"),
        tr("The most population that one candidate or existing site serves. Each feature goes whole to one."),
        Parameter("CAPACITY", advanced=True),
        when=takes_capacity,
        hint=lambda _: tr("no limit"),
    )


@dataclass(frozen=True)
class Search:
    """How hard to try. Each goes to the core by name."""

    gap: float = option(
        0.01,
        Percent(),
        tr("Acceptable error"),
        tr("Stop once the answer is proven this close to the best possible. 0 is for points only."),
        Parameter("GAP"),
        outdates=False,
        key="gap_percent",
    )
    time_limit: float = option(
        30.0,
        Count(1, lambda: _DAY_SECONDS, tr(" s")),
        tr("Time limit"),
        tr("Stop after this long, with the best answer so far"),
        Parameter("TIME_LIMIT", kind=Amount(suffix=tr(" s"))),
        outdates=False,
    )
    solver: str = option(
        "auto",
        Choice({"auto": tr("Automatic"), "highs": "HiGHS (SciPy)", "pulp": "PuLP"}),
        tr("Solver"),
        tr("The library that does the proof's hardest steps"),
        Parameter("SOLVER", advanced=True),
        outdates=False,
    )
    seed: int = option(
        0,
        Count(0, lambda: 2**31 - 1),
        tr("Random seed"),
        tr("Another seed searches another way. A run that ends by proof repeats from its seed."),
        Parameter("SEED", advanced=True),
        outdates=False,
    )


@dataclass(frozen=True)
class Units:
    """They change only how an answer is shown."""

    unit: str = option(
        "",
        Choice(
            {"": tr("Automatic"), "km": tr("m and km"), "mi": tr("ft and mi"), "nmi": tr("Nautical miles")}
        ),
        tr("Units"),
        tr("Automatic is metric, or the units of the reach"),
        when=lambda form: form.cost == LENGTH,
        outdates=False,
    )


@dataclass(frozen=True)
class Question(Units, Search, Standards, Target):
    def search_keywords(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(Search)}

    def standard_keywords(self) -> dict[str, Any]:
        values = ((field, getattr(self, field.name)) for field in fields(Standards))
        return {field.name: value for field, value in values if value != field.default}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Question:
        """An option that is newer than the stored question has its default."""
        values: dict[str, Any] = {"kind": str(stored["kind"])}
        for name, default in asdict(cls()).items():
            if (value := stored.get(name, default)) != default:
                values[name] = (float if default is None else type(default))(value)
        values["pinned"] = tuple((float(x), float(y)) for x, y in stored.get("pinned", ()))
        if values.get("unit", "") not in ("", *UNITS):
            raise ValueError("settings")
        return cls(**values)
