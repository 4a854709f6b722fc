"""What is asked, and of which geometry. Nothing here refers to a layer, so any thread may hold it."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...pcenter_core.arrays import Floats, no_points
from ...pcenter_core.translation import use_translator
from ..translation import tr

# Every way from the plugin to the core passes this module.
use_translator(tr)

COVER, FEWEST, TRADEOFF, EVALUATE = "cover", "fewest", "tradeoff", "evaluate"


@dataclass(frozen=True)
class Question:
    """`reach` is in metres. `unit` only chooses the units in which the answer is shown."""

    kind: str = COVER
    p: int = 4
    reach: float | None = None
    p_min: int = 1
    p_max: int = 10
    gap: float = 0.01
    time_limit: float = 30.0
    seed: int = 0
    solver: str = "auto"
    unit: str = ""


@dataclass(frozen=True, eq=False)
class OriginalLayers:
    """The demand layers and their limits before any overlay, which a check of the proof must not inherit."""

    demand: list[BaseGeometry]
    weights: list[float]
    extent: BaseGeometry | None = None
    allowed: BaseGeometry | None = None
    inside_region: bool = False


@dataclass(frozen=True, eq=False)
class Inputs:
    """All geometry in one CRS, whose WKT is `crs`, off by no more than `input_error` metres.

    `extra_points` are in `demand` too. `sources` says where each input came from, by the name of its role.
    `wgs84_operation` is the project's choice of datum transformation to WGS 84, if it has made one.
    """

    demand: list[BaseGeometry]
    crs: str = ""
    planar: bool = True
    weights: list[float] | None = None
    existing: Floats | None = None
    allowed: BaseGeometry | None = None
    excluded: BaseGeometry | None = None
    candidates: Floats | None = None
    input_error: float = 0.0
    wgs84_operation: str = ""
    extra_points: Floats = field(default_factory=no_points)
    sources: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    original: OriginalLayers | None = None

    @property
    def core_crs(self) -> str | None:
        return None if self.planar else self.crs

    def options(self) -> dict[str, Any]:
        """The keyword arguments that `solve`, `fewest`, `tradeoff` and `verify` share."""
        names = ("weights", "existing", "allowed", "excluded", "candidates", "input_error")
        return {"crs": self.core_crs, **{name: getattr(self, name) for name in names}}

    @cached_property
    def fingerprint(self) -> str:
        """Changes with the geometry, the CRS and the weights, and not with names or styles."""
        digest = hashlib.sha256(self.crs.encode())
        for geometry in (*self.demand, self.allowed, self.excluded):
            digest.update(b"|" if geometry is None else geometry.wkb)
        for numbers in (self.weights, self.existing, self.candidates):
            digest.update(b"|" + (b"" if numbers is None else np.asarray(numbers, dtype="<f8").tobytes()))
        return digest.hexdigest()


def source_labels() -> dict[str, str]:
    return {
        "demand": tr("Demand"),
        "extra_points": tr("Extra demand points"),
        "extent": tr("Limited to the extent"),
        "weight_field": tr("Weight field"),
        "existing": tr("Existing sites"),
        "candidates": tr("Candidate sites"),
        "inside_region": tr("Centers inside the region"),
        "allowed": tr("Allowed area"),
        "excluded": tr("Excluded area"),
        "crs": tr("Coordinate system"),
    }
