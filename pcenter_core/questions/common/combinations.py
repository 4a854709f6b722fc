"""The options that cannot be used together. docs/python.md has the same table."""

from __future__ import annotations

from collections.abc import Callable
from numbers import Real
from typing import Any

from ...errors import PCenterError
from ...translation import tr

# Whether a question's arguments ask for each option. A value that makes no sense is refused elsewhere.
_IS_ASKED: dict[str, Callable[[dict[str, Any]], bool]] = {
    "most_covered": lambda arguments: "p" in arguments and "reach" in arguments,
    "share": lambda arguments: _differs(arguments.get("share", 1), 1),
    "backups": lambda arguments: _differs(arguments.get("backups", 0), 0),
    "capacity": lambda arguments: arguments.get("capacity") is not None,
}
UNSUPPORTED = (
    ("share", "backups"),
    ("share", "capacity"),
    ("backups", "capacity"),
    ("most_covered", "backups"),
    ("most_covered", "capacity"),
)


def require_supported(arguments: dict[str, Any]) -> None:
    for pair in UNSUPPORTED:
        if all(_IS_ASKED[option](arguments) for option in pair):
            raise PCenterError(
                tr("{0} cannot be combined with {1}. Leave one of them out.").format(*map(_name_of, pair))
            )


def _name_of(option: str) -> str:
    return {
        "most_covered": tr("'most covered'"),
        "share": tr("'share' below 100%"),
        "backups": tr("'backups'"),
        "capacity": tr("'capacity'"),
    }[option]


def _differs(value: Any, default: int) -> bool:
    return isinstance(value, Real) and value != default
