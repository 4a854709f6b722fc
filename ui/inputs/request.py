"""The layers as they were read. Nothing here refers to a layer, so any thread may hold it."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...pcenter_core.internal import Floats, clean_geometries, no_points, use_translator
from ..options.layers import DemandDetails, DemandLayers, SiteAmounts, SiteLayers
from ..options.option import options_of
from ..translation import tr
from ..units import CostUnit
from .attributes import Attributes
from .travel import Travel

# Every way from the plugin to the core passes this module.
use_translator(tr)

# Priorities are a few times each other. Weights this far apart are more likely counts of people.
_WIDE_WEIGHTS = 100


@dataclass(frozen=True, eq=False)
class OriginalLayers:
    """The demand layers and their limits before any overlay, which a check of the proof must not inherit."""

    demand: list[BaseGeometry]
    weights: list[float]
    population: list[float] | None = None
    extent: BaseGeometry | None = None
    allowed: BaseGeometry | None = None
    inside_region: bool = False


@dataclass(frozen=True, eq=False)
class MergedDemand:
    """The demand's ground with the points of one weight in one geometry, which is far quicker to draw."""

    shapes: list[BaseGeometry]
    weights: list[float]


@dataclass(frozen=True, eq=False)
class SiteFeatures:
    """The attributes, the name and the amounts of each site. A name may be empty, and an amount NaN."""

    attributes: Attributes = field(default_factory=Attributes)
    names: list[str] = field(default_factory=list)
    amounts: dict[str, list[float]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Inputs:
    """All geometry in one CRS, whose WKT is `crs`, off by no more than `input_error` metres.

    `demand`, `weights`, `population`, `attributes` and `layer_names` have an entry for each demand feature,
    and then for each of the `extra_points`. `sources` says where each input came from, by its role.
    `wgs84_operation` is the project's choice of datum transformation to WGS 84, if it has made one.
    `site_amounts` has, by the key of each chosen field, a value for each candidate and then each existing
    site. It is NaN where the field gives none.
    `layers_digest` stands for the geometry of the layers as it was read, and for their roles.
    """

    demand: list[BaseGeometry]
    merged: MergedDemand
    crs: str
    planar: bool
    weights: list[float] | None
    population: list[float] | None
    existing: Floats | None
    allowed: BaseGeometry | None
    excluded: BaseGeometry | None
    candidates: Floats | None
    site_amounts: dict[str, Floats]
    input_error: float
    wgs84_operation: str
    extra_points: Floats
    sources: dict[str, str]
    notes: tuple[str, ...]
    original: OriginalLayers
    layers_digest: str
    attributes: Attributes
    layer_names: list[str]
    # QGIS's id of each demand feature in its layer. Extra points count from 1.
    feature_ids: list[int]
    existing_features: SiteFeatures
    candidate_features: SiteFeatures
    travel: Travel = field(default_factory=Travel)

    @property
    def core_crs(self) -> str | None:
        return None if self.planar else self.crs

    @property
    def sites(self) -> Floats:
        """The candidates, and then the existing sites."""
        return np.vstack([no_points(), *(xy for xy in (self.candidates, self.existing) if xy is not None)])

    @property
    def capacities(self) -> Floats | None:
        return self.site_amounts.get("capacity_field")

    @property
    def has_wide_weights(self) -> bool:
        """Whether the weight field looks like a population."""
        positive = [weight for weight in self.weights or () if weight]
        return bool(positive) and max(positive) >= _WIDE_WEIGHTS * min(positive)

    def unit(self, shown: str = "") -> CostUnit:
        return self.travel.unit(self.planar, shown)

    def served_shapes(self) -> list[BaseGeometry]:
        """The demand of positive weight. It is repaired, which can turn a polygon into a line."""
        pairs = zip(self.merged.shapes, self.merged.weights)
        return clean_geometries([shape for shape, weight in pairs if weight > 0])[0]

    def options(self) -> dict[str, Any]:
        """The keyword arguments that `solve`, `fewest`, `tradeoff` and `verify` share."""
        names = ("weights", "population", "existing", "allowed", "excluded", "candidates", "input_error")
        options = {name: getattr(self, name) for name in names}
        return {"crs": self.core_crs, "travel": self.travel.for_core(self.sites), **options}

    @cached_property
    def fingerprint(self) -> str:
        """Changes with all that an answer depends on, and not with names, other attributes or styles."""
        digest = hashlib.sha256((self.crs + self.layers_digest + self.travel.digest).encode())
        # The population of a feature that the extent cuts has last digits that depend on GEOS.
        for numbers in (self.weights, self.original.population, self.existing, self.candidates):
            digest.update(_packed(numbers))
        for key, amounts in self.site_amounts.items():
            # Stored fingerprints hold the capacities without their key.
            digest.update(key.replace("capacity_field", "").encode() + _packed(amounts))
        return digest.hexdigest()

    @cached_property
    def first_fingerprint(self) -> str | None:
        """As answers of format 1 hold it. None with any input that they could not have."""
        if self.population is not None or self.site_amounts or self.travel.digest:
            return None
        digest = hashlib.sha256(self.crs.encode())
        for geometry in (*self.merged.shapes, self.allowed, self.excluded):
            digest.update(b"|" if geometry is None else geometry.wkb)
        for numbers in (self.weights and self.merged.weights, self.existing, self.candidates):
            digest.update(_packed(numbers))
        return digest.hexdigest()


def _packed(numbers: Any) -> bytes:
    return b"|" + (b"" if numbers is None else np.asarray(numbers, dtype="<f8").tobytes())


def source_labels() -> dict[str, str]:
    """By the keys of `Inputs.sources`."""
    options = (one for one in options_of(DemandLayers, DemandDetails, SiteLayers, SiteAmounts) if one.label)
    return {
        **{option.key: " ".join(option.label.split()) for option in options},
        "extra_points": tr("Extra demand points"),
        "travel": tr("Travel"),
        "profile": tr("Road profile"),
        "crs": tr("Coordinate system"),
    }
