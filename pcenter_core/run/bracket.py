"""The best plan and the best bound so far, for any goal."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

AnyPlan = TypeVar("AnyPlan")
AnyProof = TypeVar("AnyProof")


class Bracket(Generic[AnyPlan, AnyProof]):
    """The `incumbent` achieves `value`, and `proof` shows that no plan of p centers beats `bound`.

    It only ever narrows, and keeps what it has on a tie. Where the count itself is sought, p is 0.
    """

    def __init__(
        self,
        p: int,
        incumbent: AnyPlan,
        value_of: Callable[[AnyPlan], float],
        bound: float,
        proof: AnyProof,
        is_maximised: bool = False,
    ) -> None:
        self.p, self.incumbent, self.bound, self.proof = p, incumbent, bound, proof
        self._value_of, self._sign = value_of, -1 if is_maximised else 1

    @property
    def value(self) -> float:
        return self._value_of(self.incumbent)

    def offer(self, plan: AnyPlan) -> bool:
        is_better = self._sign * self._value_of(plan) < self._sign * self.value
        if is_better:
            self.incumbent = plan
        return is_better

    def tighten(self, bound: float, proof: AnyProof) -> None:
        if self._sign * bound > self._sign * self.bound:
            self.bound, self.proof = bound, proof

    def merge(self, other: Bracket[AnyPlan, AnyProof]) -> None:
        """A plan serves any larger p, and a bound holds for any smaller one."""
        if other.p <= self.p:
            self.offer(other.incumbent)
        if other.p >= self.p:
            self.tighten(other.bound, other.proof)


def merge_neighbours(brackets: Sequence[Bracket[Any, Any]]) -> None:
    """Gives each of these brackets, for rising p, the best that the others hold for it."""
    pairs = list(zip(brackets, brackets[1:]))
    for fewer, more in pairs:
        more.merge(fewer)
    for fewer, more in reversed(pairs):
        fewer.merge(more)
