"""All of the demand is within the radius of a site, and of its backups."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats
from ...translation import tr
from ..claims import Checker, Claim
from ..verdict import RejectedError

RADIUS_FIELDS = ("radius", "distance", "reach", "backups")


class FullCover(Checker):
    def claims(self) -> Iterator[Claim]:
        instance, result = self.instance, self.result
        self.require_option("backups", result.backups, instance.backups)
        for weights in (result.witness_weights, result.p_witness_weights):
            for weight in np.unique([] if weights is None else weights):
                if not np.isclose(weight, instance.weights, rtol=1e-9, atol=0).any():
                    raise RejectedError(tr("The result's witness has weights that the check was not given."))
        if self.travel.is_partial or instance.capacities is not None or result.radius == np.inf:
            return
        yield Claim("radius", self._check_radius, RADIUS_FIELDS)
        # Without weights, a distance as large as the radius claims nothing more.
        if result.distance < (np.inf if instance.is_weighted else result.radius):
            yield Claim("distance", self._check_distance)

    def _check_radius(self) -> str:
        self._require_within(self.result.radius, self.instance.weights)
        radius = self.travel.format_radius(self.result.radius)
        if backups := self.instance.backups:
            return tr("All demand is within {0} of {1} sites.").format(radius, backups + 1)
        return tr("All demand is within {} of a center.").format(radius)

    def _check_distance(self) -> str:
        distance = self.result.distance
        self._require_within(distance, np.sign(self.instance.weights))
        return tr("Weights aside, all demand is within {} of a center.").format(self.travel.format(distance))

    def _require_within(self, radius: float, weights: Floats) -> None:
        if len(self.travel.sites) == 0:
            raise RejectedError(tr("There are no centers, so nothing is covered."))
        if len(self.travel.sites) <= self.instance.backups:
            raise RejectedError(tr("There are too few sites for backups = {}.").format(self.instance.backups))
        self.travel.require_within(radius, weights)
