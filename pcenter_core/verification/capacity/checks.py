"""Deciding the claims about an assignment, in the same way for every kind of travel."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...translation import tr
from ..allocation import SAMPLE_PRECISION, require_between, require_figures
from ..claims import Allocation, Bound, Cover
from ..cover import is_coverable
from ..question import Question
from ..subsets import largest_subsets
from ..travel import Travel
from ..verdict import RejectedError
from .packing import can_assign
from .wholes import Wholes, require_convex

# The part of itself by which a load may be off: as a sum of given numbers, or of measured lengths or areas.
_SUM_PRECISION, _MEASURE_PRECISION = 1e-10, 1e-4


class CapacityCase:
    """Each check returns a sentence that confirms its claim, or raises.

    A "column" is one of the permitted or chosen candidates, and then one of the existing sites.
    """

    def __init__(
        self,
        question: Question,
        travel: Travel,
        cover: Cover,
        claimed: Allocation,
        say: Callable[[float], str],
    ) -> None:
        """`say` words a radius."""
        self._question, self._travel, self._cover, self._claimed = question, travel, cover, claimed
        self._say, candidates = say, question.permitted.candidates
        self._first = 0 if candidates is None else len(candidates)
        self._existing = self._first + np.arange(len(question.existing))
        chosen = np.intersect1d([] if cover.chosen is None else cover.chosen, np.arange(self._first))
        self._sites = np.r_[np.union1d(question.permitted.admitted, chosen), self._existing].astype(int)

    def check_assignment(self) -> str:
        claimed, wholes, costs = self._claimed.distances, self._wholes, self._costs
        if claimed is not None:
            if len(claimed) != len(self._question.geometries):
                raise RejectedError(tr("The result does not have one distance for each demand feature."))
            own = claimed[wholes.geometries]
            if not (is_true := costs <= wholes.at_most(own)).all():
                raise self._too_far(int(is_true.argmin()), own)
        return tr("Every demand feature, of {:,}, goes whole to one site.").format(len(costs))

    def check_loads(self) -> str:
        own, (amounts, precision), claimed = self._own_sites, self._amounts, self._claimed
        loads = np.bincount(self._assigned, amounts, len(own)).astype(float)
        capacities = self._capacities[own]
        if (is_over := loads > capacities * (1 + precision)).any():
            site = int(is_over.argmax())
            message = tr("The site at {{}} has a load of {0:,.10g}, above its capacity of {1:,.10g}.")
            xy = np.vstack([self._cover.centers, self._question.existing])[site]
            raise RejectedError(message.format(loads[site], capacities[site]), xy)
        if claimed.loads is not None and not _are_alike(claimed.loads, loads, precision):
            raise RejectedError(tr("The result's loads are not those of its assignment."))
        if claimed.capacities is not None and not _are_alike(claimed.capacities, capacities, _SUM_PRECISION):
            raise RejectedError(tr("The result's capacities are not those that the check was given."))
        return tr("No site has more load than capacity.")

    def check_figures(self) -> str:
        question, claimed, (amounts, precision) = self._question, self._claimed, self._amounts
        require_convex(question, self._wholes.geometries, self._costs)
        # The solver rounds the distance of a curved edge up.
        margin = 0.0 if question.is_all_points else SAMPLE_PRECISION
        found = np.full(len(question.geometries), np.nan)
        found[self._wholes.geometries] = self._costs
        least, most = self._travel.interval(found)
        if claimed.distances is not None:
            require_between(tr("distances"), claimed.distances, least, most * (1 + margin))
        figures = claimed.mean, claimed.percentiles
        require_figures(self._travel, *figures, self._costs, amounts, precision, margin)
        return tr("The distances are those of the assignment.")

    def check_radius(self) -> str:
        cover, wholes, costs = self._cover, self._wholes, self._costs
        most = np.minimum(cover.radius / self._weights, np.inf if cover.distance is None else cover.distance)
        if (excess := costs - wholes.at_most(most)).max() > 0:
            raise self._too_far(int(excess.argmax()), most)
        require_convex(self._question, wholes.geometries, costs)
        # Only outlines have been measured so far, and an area can hold the far side of the globe.
        self._travel.require_within(cover, cover.radius, self._question.weights)
        return tr("All demand is within {} of the site that it is assigned to.").format(
            self._say(cover.radius)
        )

    def check_bound(self, bound: Bound) -> str:
        if bound.is_about_count:
            claim = tr("with these capacities, a reach of {0} needs at least p = {1}").format(
                self._say(bound.radius), bound.count + 1
            )
        else:
            claim = tr("with these capacities, no placement with p = {0} beats {1}").format(
                bound.count, self._say(bound.radius)
            )
        if bound.count < 0 or bound.radius == 0:
            return tr("It needs no proof that {}.").format(claim)
        amounts, new = self._amounts[0], len(self._question.permitted.admitted)
        usable = np.r_[self._question.permitted.admitted, self._existing]
        room = np.minimum(self._capacities[usable], amounts.sum()) * (1 + _SUM_PRECISION / 10)
        if np.sort(room[:new])[::-1][: bound.count].sum() + room[new:].sum() < amounts.sum():
            return tr("The total population proves that {}.").format(claim)
        near = self._wholes.within(bound, self._weights)[:, np.searchsorted(self._sites, usable)]
        near &= amounts[:, None] <= room
        if not near.any(axis=1).all() or not self._can_reach(near[self._named_in(bound)], new, bound.count):
            return tr("Distance alone proves that {}.").format(claim)
        if can_assign(self._question.clock, near, amounts, room, new, bound.count):
            raise RejectedError(tr("An assignment disproves that {}.").format(claim))
        return tr("A search of every assignment proves that {}.").format(claim)

    @cached_property
    def _wholes(self) -> Wholes:
        return self._travel.wholes(self._sites)

    @property
    def _weights(self) -> Floats:
        return self._question.weights[self._wholes.geometries]

    @property
    def _capacities(self) -> Floats:
        return np.asarray(self._question.capacities)

    @cached_property
    def _amounts(self) -> tuple[Floats, float]:
        """Each geometry's population, and its precision. Without one: the area, the length or a count."""
        if self._question.population is not None:
            return self._question.population[self._wholes.geometries], _SUM_PRECISION
        sizes = self._wholes.sizes()
        dimension = np.flatnonzero(sizes.any(axis=0)).max()
        return sizes[:, dimension], _MEASURE_PRECISION if dimension else _SUM_PRECISION

    @cached_property
    def _own_sites(self) -> Ints:
        """The numbers of the centers among the candidates, and then those of the existing sites."""
        centers, chosen = self._cover.centers, self._cover.chosen
        chosen = np.empty(0, dtype=int) if chosen is None else chosen
        self._question.permitted.require_chosen(centers, chosen)
        if len(np.unique(chosen)) < len(chosen):
            raise RejectedError(tr("A candidate site is chosen twice, which would double its capacity."))
        return np.r_[chosen, self._existing].astype(int)

    @cached_property
    def _assigned(self) -> Ints:
        sites = self._claimed.sites
        if sites is None or len(sites) != len(self._question.geometries):
            raise RejectedError(tr("The result does not name one site for each demand feature."))
        sites = sites[self._wholes.geometries]
        if not (is_served := np.isin(sites, np.arange(len(self._own_sites)))).all():
            raise RejectedError(tr("The demand at {} has no site."), self._place(int(is_served.argmin())))
        return sites.astype(int)

    @cached_property
    def _costs(self) -> Floats:
        columns = np.searchsorted(self._sites, self._own_sites[self._assigned])
        costs = self._wholes.costs[np.arange(len(columns)), columns]
        if np.isinf(costs.max()):
            message = tr("There is no way between the demand at {} and its site.")
            raise RejectedError(message, self._place(int(costs.argmax())))
        return costs

    def _named_in(self, bound: Bound) -> Bools:
        """The geometries that the certificate names. Any will do, so it need not be trusted."""
        named = bound.evidence.get("geometries")
        listed = [number for number in named if isinstance(number, int)] if isinstance(named, list) else []
        return np.isin(self._wholes.geometries, listed)

    def _can_reach(self, near: Bools, new: int, count: int) -> bool:
        """Whether so many new sites could serve these geometries if no site ever filled up."""
        left, clock = near[~near[:, new:].any(axis=1), :new], self._question.clock
        if count == 0 or len(left) == 0:
            return len(left) == 0
        subsets = largest_subsets(clock, [left.T], len(left))
        return is_coverable(clock, subsets, count, np.ones(len(left), dtype=int), True)

    def _too_far(self, row: int, most: Floats) -> RejectedError:
        message, say = tr("The demand at {{}} is up to {0} from its site, not {1}."), self._travel.say
        return RejectedError(message.format(say(self._costs[row]), say(most[row])), self._place(row))

    def _place(self, row: int) -> Floats:
        return np.array(
            self._question.geometries[self._wholes.geometries[row]].representative_point().coords[0]
        )


def _are_alike(claimed: Floats, found: Floats, precision: float) -> bool:
    return claimed.shape == found.shape and np.allclose(claimed, found, rtol=precision, atol=0)
