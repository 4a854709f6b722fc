"""What every goal tells: its figure in a result, its bound, and when the two are close enough."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, cast

from ...result import Result

# What "exact" comes to in floating point.
EXACT_GAP = 1e-9


class Goal(ABC):
    """`figure` names the field of a result that is optimised.

    `proof_fields` has those of its bound, the bound first, each with its value while nothing is proved.
    `claim` is the key of that proof in the certificate.
    """

    key: str
    figure: str
    proof_fields: ClassVar[dict[str, Any]]
    claim = "bound"
    is_maximised = False
    takes_p = True
    takes_reach = False
    # The goal that decides between plans with the same figure.
    tie_break: Goal | None = None

    @abstractmethod
    def name(self) -> str:
        """What a refusal calls it."""

    def with_bound(self, result: Result, bound: float) -> Result:
        """The result with this bound, or with its own figure where rounding has put the bound past that."""
        bound = (max if self.is_maximised else min)(bound, self.value(result))
        return replace(result, **cast(dict[str, Any], {next(iter(self.proof_fields)): bound}))

    def value(self, result: Result) -> float:
        return getattr(result, self.figure) or 0

    def bound(self, result: Result) -> float:
        return getattr(result, next(iter(self.proof_fields))) or 0

    def is_proven(self, result: Result, gap: float) -> bool:
        return result.gap <= max(gap, EXACT_GAP)

    def with_proof(self, result: Result, source: Result | None) -> Result:
        """The result with the bound and the proof of another, or with none."""
        fields = {
            name: unproved if source is None else getattr(source, name)
            for name, unproved in self.proof_fields.items()
        }
        own, taken = result.certificate or {}, (source and source.certificate) or {}
        certificate = {**own, self.claim: taken.get(self.claim)}
        # Under a capacity, one entry holds the evidence for every claim.
        if "capacity" in own:
            certificate["capacity"] = {
                **own["capacity"],
                self.claim: taken.get("capacity", {}).get(self.claim, []),
            }
        certificate = {key: entry for key, entry in certificate.items() if entry}
        result = replace(result, certificate=certificate or None, **fields)
        return self.with_bound(result, self.bound(result))
