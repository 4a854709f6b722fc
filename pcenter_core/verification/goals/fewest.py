"""The reach takes at least `p_lower_bound` centers."""

from __future__ import annotations

from collections.abc import Iterator

from ...inputs import clean_amount, clean_count, clean_points
from ...translation import tr
from ..bound import Bound
from ..claims import Checker, Claim
from ..proofs.bounds import bound_claims


class Fewest(Checker):
    names = "count witness", "count"

    def claims(self) -> Iterator[Claim]:
        result, travel = self.result, self.travel
        if result.p_lower_bound is not None or (
            result.reach is not None and result.share_upper_bound is None
        ):
            reach = clean_amount(result.reach, tr("The reach"))
            least = clean_count(result.p_lower_bound, tr("The lower bound on p"), 0)
            bound = Bound(least - 1, reach, clean_points(result.p_witness, tr("witness")), "count", True)
            text = tr("a reach of {0} needs at least p = {1}").format(travel.format_radius(reach), least)
            yield from bound_claims(travel, bound, text, self.names, ("p_witness", "p_lower_bound"))
