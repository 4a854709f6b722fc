"""No p centers have more than `share_upper_bound` of the population within the reach."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ...arrays import no_points
from ...inputs import clean_amount
from ...translation import tr
from ..bound import Bound
from ..claims import Checker, Claim
from ..proofs.bounds import check_proof
from ..proofs.share import prove_at_most
from ..verdict import RejectedError, UndecidedError

# A measured share is never too high by this much.
_MEASURING_ERROR = 1e-4


class MostCovered(Checker):
    def claims(self) -> Iterator[Claim]:
        result = self.result
        if result.share_upper_bound is None:
            return
        if result.share is not None:
            raise RejectedError(tr("A result of most_covered cannot be for a given share."))
        most = clean_amount(result.share_upper_bound, tr("The upper bound on the share"), zero=True)
        bound = Bound(result.p, clean_amount(result.reach, tr("The reach")), no_points(), "bound", True)
        text = tr("no placement with p = {0} has more than {1:.4%} within {2}")
        text = text.format(result.p, most, self.travel.format_radius(bound.radius))
        check = partial(check_proof, text, most >= 1, partial(self._prove, bound, most))
        # Its `lower_bound` is 0, or else `LeastRadius` checks it.
        yield Claim("upper bound", check, ("share_upper_bound", "lower_bound"))

    def _prove(self, bound: Bound, most: float) -> tuple[str, bool]:
        population = self.travel.population
        with suppress(UndecidedError):
            if most < population.covered - _MEASURING_ERROR:
                raise RejectedError(tr("The result's own centers reach more than its upper bound."))
        return prove_at_most(self.travel, bound, most + population.precision)
