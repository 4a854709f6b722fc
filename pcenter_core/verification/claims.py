"""What an answer claims, whatever form it came in."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Cover:
    """At most p permitted centers, with the existing sites, bring all demand within `radius`.

    `chosen` is each center's index in the candidates, and `distance` the radius without the weights.
    They and `backups` are None where they are not claimed.
    """

    centers: Floats
    p: int
    radius: float
    chosen: Ints | None = None
    distance: float | None = None
    backups: int | None = None


@dataclass(frozen=True, eq=False)
class Bound:
    """No `count` new centers bring the witness nearer than `radius`.

    A bound that `is_about_count` says more: they do not reach it at exactly `radius` either.
    """

    count: int
    radius: float
    witness: Floats
    is_about_count: bool = False
