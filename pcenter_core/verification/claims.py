"""What an answer claims, whatever form it came in."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Cover:
    """At most p permitted centers, with the existing sites, bring all demand within `radius`.

    `chosen` is each center's index in the candidates, and `distance` the radius without the weights.
    They are None where they are not claimed. With a `share`, only so much of the population
    has to be within the radius.
    """

    centers: Floats
    p: int
    radius: float
    chosen: Ints | None = None
    distance: float | None = None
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
class Allocation:
    """The `Result`'s figures on who is served by which site. Each is None where it is not claimed.

    `sites` has each geometry's index among the centers and then the existing sites.
    """

    sites: Ints | None
    distances: Floats | None
    loads: Floats | None
    capacities: Floats | None
    percentiles: Floats | None
    existing_percentiles: Floats | None
    mean: float | None
    existing_mean: float | None
    is_sampled: bool
