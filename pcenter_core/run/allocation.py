"""Who is served by which site, and from how far."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, largest_per_key, no_points, pair_keys
from ..geodesy.distances import spots_of
from ..geodesy.frame import Frame
from ..spaces.population import SHARE_ROUNDING
from ..spaces.study import Located, Study

# In distances between neighbours. The rows of a honeycomb are 0.87 of that apart, and must not merge.
_BAND_HEIGHT = 0.8
# In band heights. A center this far down, and more beneath one of the band than beside it, begins the next.
_STACKED = 0.6


class Allocator:
    """Gives a result's fields on allocation, for any number of placements in one study."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self.sample = study.spread_demand()
        self.amounts = self.sample.amounts(study.problem.population)

    def allocate(self, located: Located, radius: float, order: Ints) -> dict[str, Any]:
        """Sites are numbered from the new centers, taken in `order`, on to the existing ones."""
        problem, sample = self._study.problem, self.sample
        count = len(order) + len(problem.existing)
        sites, away = self._study.nearest_sites(located, sample.points)
        sites = np.r_[np.argsort(order), np.arange(len(order), count)][sites]

        pairs, pair = np.unique(pair_keys(sample.geometries, sites, count), return_inverse=True)
        most = largest_per_key(pairs // count, np.bincount(pair, sample.fractions).astype(float))
        served, site = np.divmod(pairs[most], count)
        assigned = np.full(len(problem.geometries), -1)
        assigned[served] = site

        distances = np.zeros(len(assigned)) if sample.is_exact else self._study.farthest_distances(located)
        np.maximum.at(distances, sample.geometries, away)
        distances[served] = np.minimum(distances[served], radius / problem.weights[served])
        distances[assigned < 0] = np.nan
        assigned[np.isinf(distances)] = -1
        mean, percentiles = distance_figures(away, self.amounts)
        if not sample.is_exact:  # no sample holds the very last point
            percentiles[-1] = distances[sample.geometries[self.amounts > 0]].max()
        return {
            "assigned": assigned,
            "distances": distances,
            "loads": np.bincount(sites, self.amounts * np.isfinite(away), count),
            "mean_distance": mean,
            "percentiles": np.minimum(percentiles, percentiles[-1]),
            "is_sampled": not sample.is_exact and bool(sample.dimensions[self.amounts > 0].any()),
        }

    def covered_share(self, distances: Floats, reach: float) -> float:
        """The share of the population within the reach of the existing sites, measured on the geometry."""
        study, sample = self._study, self.sample
        problem, is_near = study.problem, study.is_reached(sample.points, reach)
        shares = np.bincount(sample.geometries, sample.fractions * is_near, len(distances))
        if not sample.is_exact:
            cut = np.unique(sample.geometries[(sample.dimensions > 0) & (self.amounts > 0)])
            if problem.backups == 0:
                cut = cut[distances[cut] * problem.weights[cut] > reach]
            shares[cut] = study.covered_shares(cut, reach)
        population = np.bincount(sample.geometries, self.amounts, len(distances))
        return min(float(shares @ population / population.sum()), 1.0)

    def existing_figures(self) -> dict[str, Any]:
        """What the existing sites achieve alone."""
        study = self._study
        if len(study.problem.existing) == 0:
            return {}
        # They may be too few for the backups, which these figures do not concern.
        study = study.with_sites(np.arange(len(study.problem.existing)))
        alone = self.allocate(study.locate(study.space.measure(no_points())), np.inf, np.arange(0))
        return {
            "existing_mean_distance": alone["mean_distance"],
            "existing_percentiles": alone["percentiles"],
        }


def distance_figures(away: Floats, amounts: Floats) -> tuple[float, Floats]:
    """The mean, and the least distance within which each whole percentage of the population lies."""
    order = np.flatnonzero(amounts > 0)
    order = order[np.argsort(away[order])]
    away, shares = away[order], amounts[order] / amounts.sum()
    ranks = np.searchsorted(np.cumsum(shares), np.arange(100) / 100 - SHARE_ROUNDING)
    return float(away @ shares), np.r_[away[ranks], away[-1]]


def map_order(frame: Frame, xy: Floats) -> Ints:
    """As a page is read: in bands from north to south, and from west to east in each."""
    if len(xy) < 2:
        return np.arange(len(xy))
    east, north = spots_of(frame, xy).T
    if frame.geod is not None:
        # The west end follows the widest gap in longitude, wherever the antimeridian is.
        around = np.sort(east % 360)
        west = around[np.diff(around, prepend=around[-1] - 360).argmax()]
        east = (east % 360 - west) % 360 * np.cos(np.radians(north.mean()))
    places = np.column_stack([east, north])
    # The median, so that one remote center does not put all the others in one band.
    spacing = _BAND_HEIGHT * np.median(cKDTree(places).query(places, k=2)[0][:, 1])
    bands, band, first = np.zeros(len(xy), dtype=int), 0, 0
    downward = np.argsort(-north)
    for rank, index in enumerate(downward):
        aside, above = np.abs(places[downward[first:rank]] - places[index]).T
        if (above > np.clip(aside, _STACKED * spacing, spacing)).any():
            band, first = band + 1, rank
        bands[index] = band
    return np.lexsort((-north, east, bands))
