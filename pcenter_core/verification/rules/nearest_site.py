"""Without a capacity, each demand point goes to its nearest site, or to any of several that are as near."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix

from ...translation import tr
from ..claims import Checker, Claim
from ..figures import SAMPLE_PRECISION, require_between, require_close, require_distribution
from ..matrix import MatrixTravel
from ..travel import Nearest
from ..verdict import RejectedError

_FIGURES = (
    *("assigned", "distances", "loads", "mean_distance", "percentiles"),
    *("existing_mean_distance", "existing_percentiles"),
)
# The relative error allowed in a sum of given numbers.
_SUM_PRECISION = 1e-9


class NearestSite(Checker):
    def claims(self) -> Iterator[Claim]:
        instance, result, metric = self.instance, self.result, self.instance.metric
        if instance.capacities is not None or all(getattr(result, name) is None for name in _FIGURES):
            return
        # The figures number the existing sites in the result's order, and the geometries after any overlay.
        moved = metric.chords(metric.spots(result.existing), metric.spots(instance.existing))
        if instance.is_overlaid or (moved > metric.slack).any():
            return
        if isinstance(self.travel, MatrixTravel) or instance.pieces.is_all_points:
            own = (name for name in _FIGURES if name != "mean_distance" or result.mean_lower_bound is None)
            yield Claim("allocation", self._check, (*own, "is_sampled"))
        else:
            yield Claim("allocation", self._check_totals)

    @property
    def _mean(self) -> float | None:
        """The least mean counts the weights, and its goal checks it."""
        return self.result.mean_distance if self.result.mean_lower_bound is None else None

    def _check(self) -> str:
        result, travel = self.result, self.travel
        if result.is_sampled:
            raise RejectedError(tr("The result says that its figures are sampled, but they are exact."))
        owners, costs, sites = nearest = travel.nearest()
        farthest = np.full(len(self.instance.geometries), np.nan)
        np.fmax.at(farthest, owners, costs)
        require_between(tr("distances"), result.distances, *travel.interval(farthest))
        untied = csr_matrix(sites.multiply(sites.getnnz(axis=1)[:, None] == 1))
        if result.assigned is not None:
            self._require_assigned(nearest, untied)
        amounts = travel.amounts[owners] / np.bincount(owners)[owners]
        precision = SAMPLE_PRECISION if self.instance.counts_sizes else _SUM_PRECISION
        if result.loads is not None:
            least, most = amounts @ untied * (1 - precision), amounts @ sites * (1 + precision)
            require_between(tr("loads"), result.loads, least, most)
            require_close(tr("loads"), np.sum(result.loads), amounts[np.isfinite(costs)].sum(), precision)
        require_distribution(self._mean, result.percentiles, travel.interval(costs), amounts, precision)
        if result.existing_mean_distance is not None or result.existing_percentiles is not None:
            before = travel.interval(travel.nearest(len(result.centers)).costs)
            figures = result.existing_mean_distance, result.existing_percentiles
            require_distribution(*figures, before, amounts, precision)
        return tr("Who is served by which site, and from how far, is as the result says.")

    def _check_totals(self) -> str:
        """All that is known of lines and areas without sampling them again."""
        instance, result = self.instance, self.result
        if result.loads is not None and instance.population is not None:
            total = instance.population[instance.is_demand].sum()
            # Along roads, some of the population may have no street or no way.
            least = total * (1 - _SUM_PRECISION) if instance.travel is None else 0.0
            require_between(tr("loads"), np.sum(result.loads), least, total * (1 + _SUM_PRECISION))
        for mean, percentiles in (
            (self._mean, result.percentiles),
            (result.existing_mean_distance, result.existing_percentiles),
        ):
            if percentiles is not None:
                steps = np.where(np.isnan(percentiles), np.inf, percentiles) / 100
                margin = 1 + SAMPLE_PRECISION
                require_between(tr("mean distance"), mean, sum(steps[:-1]) / margin, sum(steps[1:]) * margin)
        return tr("The sampled figures add up. They were not measured again.")

    def _require_assigned(self, nearest: Nearest, untied: csr_matrix) -> None:
        """A geometry's site serves most of its points. It has none if one of them has no way."""
        assigned, count = np.asarray(self.result.assigned), len(self.instance.geometries)
        is_served = np.isin(np.arange(count), nearest.owners)
        is_served[nearest.owners[np.isinf(nearest.costs)]] = False
        last = len(self.travel.sites) - 1
        require_between(tr("assignment"), assigned, np.where(is_served, 0, -1), np.where(is_served, last, -1))
        points = np.arange(len(nearest.owners))
        of_geometry = csr_matrix((np.ones(len(points)), (nearest.owners, points)), (count, len(points)))
        if len(rows := np.flatnonzero(is_served)):
            own = np.ravel((of_geometry @ nearest.sites)[rows, assigned[rows].astype(int)])
            most = (of_geometry @ untied).max(axis=1).toarray().ravel()[rows]
            require_between(tr("assignment"), own, np.maximum(most, 1), np.full(len(rows), np.inf))
