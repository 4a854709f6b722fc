"""The figures on who is served by which site, and from how far."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Floats, no_points
from ..translation import tr
from .capacity.wholes import ground_sizes
from .claims import Allocation, Cover
from .question import Question
from .travel import Nearest, Travel
from .verdict import RejectedError

# The relative error allowed in a sum of given numbers, and in a figure that rests on the solver's sample.
_SUM_PRECISION, SAMPLE_PRECISION = 1e-9, 1e-3


class AllocationCase:
    """Each demand point goes to its nearest site, or to any of several that are equally near."""

    def __init__(self, question: Question, travel: Travel, cover: Cover, claimed: Allocation) -> None:
        self._question, self._travel, self._cover, self._claimed = question, travel, cover, claimed
        self._site_count = len(cover.centers) + len(question.existing)

    def check(self) -> str:
        claimed, nearest = self._claimed, self._nearest
        if claimed.is_sampled:
            raise RejectedError(tr("The result says that its figures are sampled, but they are exact."))
        if claimed.distances is not None:
            found = np.full(len(self._question.geometries), np.nan)
            np.fmax.at(found, nearest.owners, nearest.costs)
            require_between(tr("distances"), claimed.distances, *self._travel.interval(found))
        if claimed.sites is not None:
            self._require_assigned()
        amounts, precision = self._amounts
        if claimed.loads is not None:
            alone, tied = (amounts @ table for table in (self._only_nearest, nearest.sites))
            require_between(tr("loads"), claimed.loads, alone * (1 - precision), tied * (1 + precision))
            total = amounts[np.isfinite(nearest.costs)].sum()
            require_between(
                tr("loads"), claimed.loads.sum(), total * (1 - precision), total * (1 + precision)
            )
        require_figures(self._travel, claimed.mean, claimed.percentiles, nearest.costs, amounts, precision)
        if claimed.existing_mean is not None or claimed.existing_percentiles is not None:
            costs = self._travel.nearest(replace(self._cover, centers=no_points(), chosen=None)).costs
            figures = claimed.existing_mean, claimed.existing_percentiles
            require_figures(self._travel, *figures, costs, amounts, precision)
        return tr("Who is served by which site, and from how far, is as the result says.")

    def check_totals(self) -> str:
        """All that is known of lines and areas without sampling them again."""
        claimed, question = self._claimed, self._question
        if claimed.loads is not None and question.population is not None:
            total = question.population[question.is_demand].sum()
            # Along roads, some of the population may have no street or no way.
            least = total * (1 - _SUM_PRECISION) if question.travel is None else 0.0
            require_between(tr("loads"), claimed.loads.sum(), least, total * (1 + _SUM_PRECISION))
        for mean, percentiles in (
            (claimed.mean, claimed.percentiles),
            (claimed.existing_mean, claimed.existing_percentiles),
        ):
            if mean is not None and percentiles is not None:
                steps = np.where(np.isnan(percentiles), np.inf, percentiles)
                least, most = steps[:-1].sum() / 100, steps[1:].sum() / 100
                margin = 1 + SAMPLE_PRECISION
                require_between(tr("mean distance"), mean, least / margin, most * margin)
        return tr("The sampled figures add up. They were not measured again.")

    @cached_property
    def _nearest(self) -> Nearest:
        return self._travel.nearest(self._cover)

    @cached_property
    def _only_nearest(self) -> csr_matrix:
        sites = self._nearest.sites
        return csr_matrix(sites.multiply(sites.getnnz(axis=1)[:, None] == 1))

    @cached_property
    def _amounts(self) -> tuple[Floats, float]:
        """The population at each point, and its precision. Without one: the area, the length or a count."""
        question, owners = self._question, self._nearest.owners
        if question.population is not None:
            return question.population[owners] / np.bincount(owners)[owners], _SUM_PRECISION
        sizes = ground_sizes(question, np.arange(len(question.geometries)))[owners]
        dimension = np.flatnonzero(sizes.any(axis=0)).max()
        precision = SAMPLE_PRECISION if dimension else _SUM_PRECISION
        return sizes[:, dimension] / np.bincount(owners)[owners], precision

    def _require_assigned(self) -> None:
        """A geometry's site serves most of its points. It has none if one of them has no way."""
        nearest, assigned, count = self._nearest, self._claimed.sites, len(self._question.geometries)
        is_served = np.isin(np.arange(count), nearest.owners)
        is_served[nearest.owners[np.isinf(nearest.costs)]] = False
        last = self._site_count - 1
        require_between(tr("assignment"), assigned, np.where(is_served, 0, -1), np.where(is_served, last, -1))
        points = np.arange(len(nearest.owners))
        of_geometry = csr_matrix((np.ones(len(points)), (nearest.owners, points)), (count, len(points)))
        if len(rows := np.flatnonzero(is_served)):
            own = np.ravel((of_geometry @ nearest.sites)[rows, assigned[rows].astype(int)])
            most = (of_geometry @ self._only_nearest).max(axis=1).toarray().ravel()[rows]
            require_between(tr("assignment"), own, np.maximum(most, 1), np.full(len(rows), np.inf))


def require_figures(
    travel: Travel,
    mean: float | None,
    percentiles: Floats | None,
    costs: Floats,
    amounts: Floats,
    precision: float,
    margin: float = 0.0,
) -> None:
    """The mean and the percentiles are those of the costs, with so much population at each.

    `precision` is that of the population, and the costs may have been rounded up by `margin` of themselves.
    """
    order = np.flatnonzero(amounts > 0)
    order = order[costs[order].argsort()]
    costs, shares = costs[order], amounts[order] / amounts.sum()
    least, most = travel.interval(costs)[0], travel.interval(costs * (1 + margin))[1]
    if mean is not None:
        require_between(
            tr("mean distance"), mean, least @ shares * (1 - precision), most @ shares * (1 + precision)
        )
    if percentiles is not None:
        below, steps = np.cumsum(shares)[:-1], np.linspace(0, 1, 101)
        first, last = (np.searchsorted(below, steps + side * precision) for side in (-1, 1))
        require_between(tr("percentiles"), percentiles, least[first], most[last])


def require_between(name: str, claimed: Floats | float, least: Floats | float, most: Floats | float) -> None:
    """NaN and infinity both stand for "no distance", since JSON holds neither."""
    claimed, least, most = (np.where(np.isnan(values), np.inf, values) for values in (claimed, least, most))
    if claimed.shape != least.shape or not ((least <= claimed) & (claimed <= most)).all():
        message = tr("The result is wrong in its {}, for the demand and population that the check was given.")
        raise RejectedError(message.format(name))
