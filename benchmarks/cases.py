"""One run of one method: what was asked, and what was measured."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from typing import Any


@dataclass(frozen=True)
class Case:
    """`method` is a module of `methods`. With a `reach`, the question is the fewest centers, or with
    p too the most covered. The library's verifier also checks a case that is `verified`.
    """

    method: str
    shape: str
    p: int = 0
    gap: float = 0.01
    time_limit: float = 30.0
    reach: float | None = None
    grid_points: int | None = None
    stop_after: float | None = None
    traced: bool = False
    share: float = 1.0
    backups: int = 0
    verified: bool = False
    is_least_mean: bool = False

    @property
    def is_most_covered(self) -> bool:
        return bool(self.p and self.reach)

    @property
    def is_plain(self) -> bool:
        """Whether its figure is that of all demand, to the nearest site."""
        return self.share == 1 and not self.backups and not self.is_most_covered

    @property
    def name(self) -> str:
        values = ((option, getattr(self, option.name)) for option in fields(self)[2:])
        options = (f"{option.name}={value:g}" for option, value in values if value != option.default)
        return ",".join([self.method, self.shape, *options])


@dataclass
class Run:
    """`claimed` is the method's own radius or mean for its centers, and `achieved` is the judge's.

    Where the judge has no measure of its own, that is the claim, and the verifier's `checks` have the say.
    """

    error: str | None = None
    status: str = ""
    centers: list[list[float]] = field(default_factory=list)
    claimed: float = math.inf
    achieved: float = math.inf
    lower_bound: float = 0.0
    # For the least mean of points, the sum of their distances as the published records count it.
    total: float = math.inf
    seconds: float = 0.0
    peak_bytes: int = 0
    # The longest that a request to stop could have waited.
    longest_silence: float = 0.0
    # Each improvement of a traced case: its seconds, its centers and the judge's radius.
    trace: list[dict[str, Any]] = field(default_factory=list)
    counts: dict[str, Any] = field(default_factory=dict)
    covered_share: float = 0.0
    share_upper_bound: float = 1.0
    # The stored result, until the verifier has had it. Then the status of each check, and their seconds.
    result: dict[str, Any] | None = None
    checks: dict[str, str] = field(default_factory=dict)
    check_seconds: float = 0.0
    library: str = ""
    cores: int = 1

    @property
    def verdict(self) -> str:
        return next(
            (status for status in ("rejected", "undecided") if status in self.checks.values()), "confirmed"
        )

    @property
    def gap(self) -> float:
        return max(self.achieved / self.lower_bound - 1, 0.0) if self.lower_bound > 0 else math.inf
