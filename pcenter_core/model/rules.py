"""What a plan must meet, whatever its goal. Each engine lists the rules that it can honour together."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from ..arrays import Floats
from ..errors import PCenterError
from ..inputs import clean_capacity, clean_share
from ..translation import tr
from .problem import Problem


class Rule(ABC):
    key: ClassVar[str]

    @abstractmethod
    def name(self) -> str:
        """What a refusal calls it."""

    def fields(self) -> dict[str, Any]:
        """What a result says of it."""
        return {}


@dataclass(frozen=True)
class Share(Rule):
    """Only this part of the population must be served."""

    key = "share"
    least: float

    def name(self) -> str:
        return tr("'share' below 100%")

    def fields(self) -> dict[str, Any]:
        return {"share": self.least}


@dataclass(frozen=True)
class Backups(Rule):
    """So many more sites than one must be within the radius."""

    key = "backups"
    count: int

    def name(self) -> str:
        return tr("'backups'")

    def fields(self) -> dict[str, Any]:
        return {"backups": self.count}


@dataclass(frozen=True, eq=False)
class Capacity(Rule):
    """The most population for each candidate, and then for each existing site."""

    key = "capacity"
    per_site: Floats

    def name(self) -> str:
        return tr("'capacity'")


RULES: tuple[type[Rule], ...] = (Share, Backups, Capacity)


def rules_of(problem: Problem, share: Any = 1.0, capacity: Any = None) -> tuple[Rule, ...]:
    """Those that the caller's arguments ask for."""
    rules: list[Rule] = []
    if (share := clean_share(share)) < 1:
        rules.append(Share(share))
    if problem.backups:
        rules.append(Backups(problem.backups))
    if capacity is not None:
        if problem.candidates is None:
            raise PCenterError(
                tr("'capacity' needs candidate sites. Give the candidates, or leave the capacity out.")
            )
        rules.append(Capacity(clean_capacity(capacity, len(problem.candidates), len(problem.existing))))
    return tuple(rules)
