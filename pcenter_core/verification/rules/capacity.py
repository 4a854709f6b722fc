"""Each geometry goes whole to one site, within the radius, and no site has more load than capacity."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints
from ...translation import tr
from ..claims import Checker, Claim
from ..figures import SAMPLE_PRECISION, require_between, require_close, require_distribution
from ..verdict import RejectedError, UndecidedError
from .full_cover import RADIUS_FIELDS

# The relative error allowed in a sum of given numbers, and in one of measured lengths or areas.
_SUM_PRECISION, _MEASURE_PRECISION = 1e-10, 1e-4


class Capacity(Checker):
    def claims(self) -> Iterator[Claim]:
        if (self.result.capacities is None) != (self.instance.capacities is None):
            raise RejectedError(tr("Only one of the result and the check has a capacity."))
        if self.instance.capacities is None:
            return
        if self.instance.backups:
            raise RejectedError(tr("No question combines a capacity with backups."))
        self._precision = _MEASURE_PRECISION if self.instance.counts_sizes else _SUM_PRECISION
        yield Claim("assignment", self._check_assignment, ("assigned",))
        yield Claim("loads", self._check_loads, ("loads", "capacities"))
        yield Claim("allocation", self._check_figures, ("distances", "mean_distance", "percentiles"))
        yield Claim("radius", self._check_radius, RADIUS_FIELDS)

    def _check_assignment(self) -> str:
        costs, distances = self._costs, self.result.distances
        if distances is not None:
            if np.shape(distances) != (len(self.instance.geometries),):
                raise RejectedError(tr("The result does not have one distance for each demand feature."))
            self._require_within(np.asarray(distances)[self._geometries])
        return tr("Every demand feature, of {:,}, goes whole to one site.").format(len(costs))

    def _check_loads(self) -> str:
        capacities = np.asarray(self.instance.capacities)[self._sites]
        loads = np.bincount(self._assigned, self.travel.amounts[self._geometries], len(capacities)).astype(
            float
        )
        if (is_over := loads > capacities * (1 + self._precision)).any():
            site = int(is_over.argmax())
            message = tr("The site at {{}} has a load of {0:,.10g}, above its capacity of {1:,.10g}.")
            raise RejectedError(message.format(loads[site], capacities[site]), self.travel.sites[site])
        require_close(tr("loads"), self.result.loads, loads, self._precision)
        require_close(tr("capacities"), self.result.capacities, capacities, _SUM_PRECISION)
        return tr("No site has more load than capacity.")

    def _check_figures(self) -> str:
        result, rows = self.result, self._geometries
        self._require_convex()
        costs = np.full(len(self.instance.geometries), np.nan)
        costs[rows] = self._costs
        least, most = self.travel.interval(costs)
        if not self.instance.pieces.is_all_points:  # the solver rounds the distance of a curved edge up
            most = most * (1 + SAMPLE_PRECISION)
        require_between(tr("distances"), result.distances, least, most)
        limits, amounts = (least[rows], most[rows]), self.travel.amounts[rows]
        require_distribution(result.mean_distance, result.percentiles, limits, amounts, self._precision)
        return tr("The distances are those of the assignment.")

    def _check_radius(self) -> str:
        radius, weights = self.result.radius, self.instance.weights
        self._require_within(np.minimum(radius / weights[self._geometries], self.result.distance))
        self._require_convex()
        # Only outlines have been measured so far, and an area can hold the far side of the globe.
        self.travel.require_within(radius, weights)
        message = tr("All demand is within {} of the site that it is assigned to.")
        return message.format(self.travel.format_radius(radius))

    @property
    def _geometries(self) -> Ints:
        return self.travel.cost_table[0]

    @cached_property
    def _sites(self) -> Ints:
        """The numbers of the plan's sites among the fixed ones."""
        chosen = np.empty(0, dtype=int) if self.result.chosen is None else self.result.chosen
        self.instance.permitted.require_chosen(self.result.centers, chosen)
        if len(np.unique(chosen)) < len(chosen):
            raise RejectedError(tr("A candidate site is chosen twice, which would double its capacity."))
        return np.r_[chosen, self.instance.existing_numbers].astype(int)

    @cached_property
    def _assigned(self) -> Ints:
        if np.asarray(self.result.assigned).shape != (len(self.instance.geometries),):
            raise RejectedError(tr("The result does not name one site for each demand feature."))
        sites = np.asarray(self.result.assigned)[self._geometries]
        if not (is_served := np.isin(sites, np.arange(len(self._sites)))).all():
            raise RejectedError(tr("The demand at {} has no site."), self._place(int(is_served.argmin())))
        return sites.astype(int)

    @cached_property
    def _costs(self) -> Floats:
        _, table, sites = self.travel.cost_table
        costs = table[np.arange(len(table)), np.searchsorted(sites, self._sites[self._assigned])]
        if np.isinf(costs.max()):
            message = tr("There is no way between the demand at {} and its site.")
            raise RejectedError(message, self._place(int(costs.argmax())))
        return costs

    def _require_within(self, limits: Floats) -> None:
        if not (is_within := self._costs <= self.travel.interval(limits)[1]).all():
            row, text = int(is_within.argmin()), self.travel.format
            message = tr("The demand at {{}} is up to {0} from its site, not {1}.")
            raise RejectedError(message.format(text(self._costs[row]), text(limits[row])), self._place(row))

    def _require_convex(self) -> None:
        """Beyond the convex range, an edge may be farther in a straight line than its ends are."""
        far = self._geometries[self._costs > self.instance.metric.convex_range]
        if self.instance.travel is None and any(self.instance.geometries[number].length for number in far):
            raise UndecidedError(tr("a line or an area is over a quarter of the globe from its site"))

    def _place(self, row: int) -> Floats:
        return np.array(self.instance.geometries[self._geometries[row]].representative_point().coords[0])
