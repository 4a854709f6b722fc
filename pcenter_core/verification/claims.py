"""What a goal or a rule gives to the verifier."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ..clock import Interrupted
from ..result import STOPPED
from ..translation import tr
from .travel import Travel
from .verdict import CONFIRMED, REJECTED, UNDECIDED, Check, RejectedError, UndecidedError


class Claim(NamedTuple):
    """`check` returns a sentence that confirms the result's `fields`, or raises."""

    name: str
    check: Callable[[], str]
    fields: tuple[str, ...] = ()

    def decide(self) -> Check:
        try:
            return Check(self.name, CONFIRMED, self.check())
        except RejectedError as fault:
            return Check(self.name, REJECTED, str(fault), fault.point)
        except Interrupted as end:
            is_stopped = end.status == STOPPED
            why = tr("the check was stopped") if is_stopped else tr("time ran out. Allow more time")
        except UndecidedError as reason:
            why = str(reason)
        return Check(self.name, UNDECIDED, tr("The {0} could not be checked: {1}.").format(self.name, why))


class Checker(ABC):
    """The checks of one goal or one rule."""

    def __init__(self, travel: Travel) -> None:
        self.travel, self.instance, self.result = travel, travel.instance, travel.result

    @abstractmethod
    def claims(self) -> Iterator[Claim]:
        """There are none if the result lacks this goal or rule. The work is left to their checks.

        It raises `RejectedError` if the result was made with other options than the instance has.
        """

    def require_option(self, name: str, stored: Any, given: Any) -> None:
        if stored != given:
            message = tr("The result has {0} = {1}, and the check was given {0} = {2}.")
            raise RejectedError(message.format(name, stored, given))
