"""The declaration of an option, from which the dock's row and the Processing parameter are made.

An option is declared as the default of a field, in the dataclass that carries its value:

    seed: int = option(0, Count(...), tr("Random seed"), tr("..."), Parameter("SEED"))

One without an annotation is no field. It only helps to find the value of another.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, Protocol, TypeVar

from .kinds import Kind

_Carrier = TypeVar("_Carrier")


class Settings(Protocol):
    """The dock's form, as a declaration may ask it. Settings go by their keys."""

    @property
    def goal(self) -> Any: ...

    @property
    def cost(self) -> str:
        """What the travel will be measured in."""

    @property
    def is_planar(self) -> bool:
        """Whether distances will be in map units."""

    @property
    def recognised(self) -> str:
        """What the way of travel makes of its layer."""

    def __getitem__(self, key: str) -> Any: ...

    def applied(self, key: str) -> Any:
        """The value, or the default while the option does not apply."""

    def layers(self, *keys: str) -> list[Any]: ...

    def values_of(self, options: tuple[Option, ...]) -> dict[str, Any]:
        """The applied values by their fields."""


class Parameter(NamedTuple):
    """An option in Processing. It has the option's own kind and default unless they are given here."""

    id: str
    advanced: bool = False
    required: bool = False
    kind: Kind | None = None
    default: Any = ...


class Listing(NamedTuple):
    """An algorithm in Processing's toolbox. `tags` are separated by commas."""

    title: str
    tags: str
    help: str


@dataclass
class Option:
    default: Any
    kind: Kind
    label: str = ""
    help: str = ""
    # Without one, it is only in the dock.
    parameter: Parameter | None = None
    in_dock: bool = True
    # While this is false the dock hides it, and it has its default whatever the user chose before.
    when: Callable[[Settings], object] = lambda _: True
    # Whether another value makes an answer out of date.
    outdates: bool = True
    # The field that takes its value, and its name in a saved project. Both default to the declared name.
    field: str = ""
    key: str = ""
    # The dock's default, if that differs.
    initial: Any = None
    # Puts it in the row of the option before, with this text in place of its label.
    beside: str | None = None
    # Text that follows the other settings: a placeholder, a unit, the first choice, or a note's own.
    hint: Callable[[Settings], str] | None = None
    # Whether the title of its fold counts it when it is in use.
    counted: bool = True

    def __set_name__(self, _owner: type, name: str) -> None:
        self.field, self.key = self.field or name, self.key or name

    def __get__(self, _instance: object, _owner: type) -> Any:
        """A dataclass takes this as the field's default."""
        return self.default

    def in_processing(self, **changes: Any) -> Option:
        """With another `Parameter`, for one algorithm."""
        return replace(self, parameter=self.parameter and self.parameter._replace(**changes))


# Typed loosely, so that it can stand as the default of a field of any type.
option: Callable[..., Any] = Option


def options_of(*carriers: type) -> tuple[Option, ...]:
    """In the order of their declaration, a base class's first."""
    classes = (base for carrier in carriers for base in reversed(carrier.__mro__))
    return tuple(value for base in classes for value in vars(base).values() if isinstance(value, Option))


def filled(carrier: Callable[..., _Carrier], values: dict[str, Any]) -> _Carrier:
    """A dataclass with those of the values that are its fields."""
    names = (field.name for field in fields(carrier))  # type: ignore[arg-type]
    return carrier(**{name: values[name] for name in names if name in values})
