"""There are at most p new centers, each in a permitted place, beside the existing sites that were given."""

from __future__ import annotations

from collections.abc import Iterator

from ...translation import tr
from ..claims import Checker, Claim
from ..verdict import RejectedError


class Sites(Checker):
    def claims(self) -> Iterator[Claim]:
        metric = self.instance.metric
        if self.result.plane is not None and metric.geod is None:
            raise RejectedError(tr("The result is in metres on the ground, and the check was given no CRS."))
        stored, given = metric.spots(self.result.existing), metric.spots(self.instance.existing)
        apart = (metric.nearest(*pair)[1].max(initial=0) for pair in ((stored, given), (given, stored)))
        if len(stored) != len(given) or max(apart) > metric.slack:
            raise RejectedError(tr("The result's existing sites are not those that the check was given."))
        yield Claim("centers", self._check, ("p", "centers", "chosen", "existing"))

    def _check(self) -> str:
        centers, chosen, p = self.result.centers, self.result.chosen, self.result.p
        if len(centers) > p:
            raise RejectedError(tr("There are {0} new centers, more than p = {1}.").format(len(centers), p))
        self.instance.permitted.require(centers)
        if chosen is not None:
            self.instance.permitted.require_chosen(centers, chosen)
        if self.instance.backups:
            self.instance.permitted.require_each_once(centers, chosen)
        self.travel.require_sites()
        return tr("Every new center stands where it may.")
