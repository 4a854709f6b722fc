"""What an answer claims, whatever form it came in."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Cover:
    """At most p permitted centers, with the existing sites, bring all demand within `radius`.

    `chosen` is each center's index in the candidates, and `distance` the radius without the weights.
    They and `backups` are None where they are not claimed. With a `share`, only so much of the population
    has to be within the radius.
    """

    centers: Floats
    p: int
    radius: float
    chosen: Ints | None = None
    distance: float | None = None
    backups: int | None = None
    share: float | None = None


@dataclass(frozen=True, eq=False)
class Bound:
    """No `count` new centers bring the witness nearer than `radius`.

    A bound that `is_about_count` says more: they do not reach it at exactly `radius` either.
    One with a `share` has no witness: they do not bring that share of the population so near, or, if they
    `may_equal` it, no more than that. Its `evidence` is the certificate's prices, or with
    capacities the geometries that it names. Any other may have the certificate's `prices`, one for each point
    of the witness.
    """

    count: int
    radius: float
    witness: Floats
    is_about_count: bool = False
    share: float | None = None
    may_equal: bool = False
    evidence: dict[str, Any] = field(default_factory=dict)
    prices: Floats | None = None


@dataclass(frozen=True, eq=False)
class Assignment:
    """Each geometry goes whole to one of the `sites`: an index into the centers and then the existing ones.

    The fields are None where they are not claimed.
    """

    sites: Ints | None
    distances: Floats | None
    loads: Floats | None
    capacities: Floats | None
