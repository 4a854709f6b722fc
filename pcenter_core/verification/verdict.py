"""What a verification returns."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..arrays import Floats
from ..translation import tr

CONFIRMED = "confirmed"
REJECTED = "rejected"
UNDECIDED = "undecided"


@dataclass(frozen=True)
class Check:
    """The outcome for one claim, with a sentence and the place at fault if there is one."""

    name: str
    status: str
    message: str
    point: tuple[float, float] | None = None


@dataclass(frozen=True)
class Verdict:
    """The checks named "centers", "radius", "witness" and "lower bound", and any that a result adds.

    `unchecked` names the fields of the `Result` that hold something which no check confirms.
    """

    checks: tuple[Check, ...]
    unchecked: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        """One rejected check rejects the result, and it takes all to confirm it."""
        found = {check.status for check in self.checks}
        return REJECTED if REJECTED in found else UNDECIDED if UNDECIDED in found else CONFIRMED


class RejectedError(Exception):
    """A claim is false, or its evidence does not prove it. `{}` in the message stands for the point."""

    def __init__(self, message: str, point: Floats | None = None) -> None:
        self.point = None if point is None else (float(point[0]), float(point[1]))
        super().__init__(message if point is None else message.format(f"({point[0]:.10g}, {point[1]:.10g})"))


class UndecidedError(Exception):
    """A check could not be finished."""


def beyond_reach(
    xy: Floats, cost: float, most: float, text: Callable[[float], str], backups: int = 0
) -> RejectedError:
    """`text` formats a cost."""
    if backups:
        message = tr("The demand at {{}} has fewer than {0} sites within {1}.")
        return RejectedError(message.format(backups + 1, text(most)), xy)
    if math.isinf(cost):
        return RejectedError(tr("There is no way between the demand at {} and any center."), xy)
    message = tr("The demand at {{}} is {0} from the nearest center, and may be at most {1}.")
    return RejectedError(message.format(text(cost), text(most)), xy)
