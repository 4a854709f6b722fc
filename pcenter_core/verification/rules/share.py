"""`covered_share` of the population, and no less than the share asked for, is within the radius."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...inputs import clean_amount, clean_share
from ...translation import tr
from ..claims import Checker, Claim
from ..verdict import RejectedError
from .full_cover import RADIUS_FIELDS


class Share(Checker):
    def claims(self) -> Iterator[Claim]:
        instance, result = self.instance, self.result
        self.require_option(
            "share", 1.0 if result.share is None else clean_share(result.share), instance.share
        )
        if self.travel.is_partial:
            if instance.backups or instance.capacities is not None:
                raise RejectedError(tr("No question combines a share with backups or a capacity."))
            covered = clean_amount(result.covered_share, tr("The covered share"), zero=True)
            check = partial(self._check, covered if result.share is None else max(covered, instance.share))
            yield Claim("share", check, ("share", "covered_share", *RADIUS_FIELDS))
        elif result.covered_share is not None:
            raise RejectedError(tr("The result has a covered share, but it is for all of the demand."))

    def _check(self, share: float) -> str:
        instance, result = self.instance, self.result
        if result.distance * instance.weights[instance.is_demand].min() < result.radius * (1 - 1e-9):
            raise RejectedError(tr("The result's distance is less than its radius permits."))
        population, radius = self.travel.population, self.travel.format_radius(result.radius)
        if population.covered < share - population.precision:
            message = tr("Only {0:.6%} of the population is within {1} of a center, not {2:.6%}.")
            raise RejectedError(message.format(population.covered, radius, share))
        return tr("{0:.4%} of the population is within {1} of a center.").format(share, radius)
