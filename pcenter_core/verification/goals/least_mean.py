"""The plan achieves `mean_distance`, and no p centers have a mean below `mean_lower_bound`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial

from ...inputs import clean_amount
from ...translation import tr
from ..claims import Checker, Claim
from ..proofs.bounds import check_proof
from ..proofs.mean import prove_mean
from ..verdict import RejectedError, UndecidedError

# The relative error allowed in a sum of exact costs.
_SUM_PRECISION = 1e-9


class LeastMean(Checker):
    def claims(self) -> Iterator[Claim]:
        result = self.result
        if result.mean_lower_bound is None:
            return
        if self.travel.is_partial or self.instance.backups or self.instance.capacities is not None:
            raise RejectedError(tr("A result of least_mean cannot have a share, backups or a capacity."))
        self._mean = clean_amount(result.mean_distance, tr("The mean"), zero=True)
        bound = clean_amount(result.mean_lower_bound, tr("The lower bound on the mean"), zero=True)
        least, text = bound - self._error(bound), tr("no placement with p = {0} has a mean below {1}")
        text = text.format(result.p, self.travel.format_radius(bound))
        check = partial(check_proof, text, least <= 0, partial(self._prove, least))
        yield Claim("mean", self._check_mean, ("mean_distance",))
        # Its `lower_bound` is 0, or else `LeastRadius` checks it.
        yield Claim("mean bound", check, ("mean_lower_bound", "lower_bound"))

    def _check_mean(self) -> str:
        (low, high), error, text = self._measured, self._error(self._mean), self.travel.format_radius
        if low > self._mean + error or low == high < self._mean - error:
            message = tr("The mean is {0}, and the result says {1}.")
            if low < high:
                message = tr("The mean is at least {0}, and the result says {1}.")
            raise RejectedError(message.format(text(low), text(self._mean)))
        return tr("The mean is at most {}.").format(text(self._mean))

    def _prove(self, least: float) -> tuple[str, bool]:
        with suppress(UndecidedError):
            if self._measured[1] < least:
                raise RejectedError(tr("The result's own centers have a mean below its lower bound."))
        return prove_mean(self.travel, self.result.p, least)

    @cached_property
    def _measured(self) -> tuple[float, float]:
        """Limits on the plan's mean that lie to one side of the result's."""
        if len(self.travel.sites) == 0:
            raise RejectedError(tr("There are no centers, so nothing is covered."))
        most = self._mean + self._error(self._mean)
        return next((low, high) for low, high in self.travel.means() if not low <= most < high)

    def _error(self, mean: float) -> float:
        travel, weights = self.travel, self.instance.weights
        return mean * max(travel.tolerance, _SUM_PRECISION) + travel.slack * float(weights.max())
