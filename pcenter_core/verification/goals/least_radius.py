"""No p centers have a radius below `lower_bound`."""

from __future__ import annotations

from collections.abc import Iterator

from ...inputs import clean_amount, clean_points
from ...translation import tr
from ..bound import Bound
from ..claims import Checker, Claim
from ..proofs.bounds import bound_claims


class LeastRadius(Checker):
    names = "witness", "lower bound"

    def claims(self) -> Iterator[Claim]:
        result, travel = self.result, self.travel
        radius = clean_amount(result.lower_bound, tr("The lower bound"), zero=True)
        if radius > 0 or (result.share_upper_bound is None and result.mean_lower_bound is None):
            bound = Bound(result.p, radius, clean_points(result.witness, tr("witness")), "bound")
            text = tr("no placement with p = {0} beats {1}").format(result.p, travel.format_radius(radius))
            yield from bound_claims(travel, bound, text, self.names, ("witness", "lower_bound"))
