"""Travel by a cost matrix. Geometry only says which row and which column is meant."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints
from ..errors import PCenterError
from ..geodesy.distances import in_space
from ..translation import tr
from .capacity.wholes import Wholes, on_matrix
from .claims import Bound, Cover
from .question import Question
from .shares.on_matrix import MatrixTally
from .travel import Nearest, Travel, Witness
from .verdict import RejectedError, UndecidedError, beyond_reach

# Costs are exact, so only their products with the weights are rounded.
_ROUNDING = 1e-12


class MatrixTravel(Travel):
    """A point is the number of a column."""

    tolerance, slack = _ROUNDING, 0.0

    def __init__(self, question: Question, costs: Floats, unit: str) -> None:
        self._question, self._survey, self._costs, self._unit = question, question.survey, costs, unit
        candidates = question.permitted.candidates
        first = 0 if candidates is None else len(candidates)
        self._existing = first + np.arange(len(question.existing))
        needed = first + len(question.existing), len(question.geometries)
        if costs.shape != needed:
            raise PCenterError(
                tr(
                    "The cost matrix has {0:,} rows and {1:,} columns, for {2:,} sites and {3:,} demand "
                    "geometries. Give the candidates, existing sites and demand that the result had."
                ).format(*costs.shape, *needed)
            )
        self._columns = np.flatnonzero(question.is_demand)
        shapes = [question.geometries[column] for column in self._columns]
        self._marks = np.array([shape.representative_point().coords[0] for shape in shapes])

    def require_sites(self, cover: Cover) -> None:
        self._rows(cover)

    def nearest(self, cover: Cover) -> Nearest:
        table = self._costs[np.ix_(np.r_[self._rows(cover), self._existing], self._columns)].T
        costs = table.min(axis=1, initial=np.inf)
        is_nearest = np.isfinite(table) & (table <= self.interval(costs)[1][:, None])
        return Nearest(self._columns, costs, csr_matrix(is_nearest, dtype=float))

    def require_within(self, cover: Cover, radius: float, weights: Floats) -> None:
        rows, backups = np.concatenate([self._rows(cover), self._existing]), self._question.backups
        costs, weights = (
            np.sort(self._costs[np.ix_(rows, self._columns)], axis=0)[backups],
            weights[self._columns],
        )
        worst = (costs * weights).argmax()
        if math.isinf(costs[worst]) or costs[worst] * weights[worst] > radius * (1 + _ROUNDING):
            raise beyond_reach(self._marks[worst], costs[worst], radius / weights[worst], self.say, backups)

    def witness_points(self, bound: Bound) -> Witness:
        """A witness point stands for every geometry whose representative point it is.

        Another GEOS may choose other representative points, so failing that it stands for those that hold it.
        """
        found = self._coinciding(self._marks, bound.witness)
        columns = [
            self._columns[near] if near else self._holding(xy) for xy, near in zip(bound.witness, found)
        ]
        owners, named = np.repeat(np.arange(len(columns)), list(map(len, columns))), np.concatenate(columns)
        return Witness.of(named.astype(float), owners, self._question.weights[named])

    def existing_in_reach(self, points: Floats, bound: Bound) -> Ints:
        return self._reached(self._existing, points, bound).sum(axis=0)

    def reach_tables(self, points: Floats, bound: Bound) -> Iterator[Bools]:
        yield self._reached(self._question.permitted.admitted, points, bound)

    def tally(self) -> MatrixTally:
        return MatrixTally(
            self._question,
            lambda cover: self._costs[np.r_[self._rows(cover), self._existing]].min(axis=0, initial=np.inf),
        )

    def wholes(self, sites: Ints) -> Wholes:
        return on_matrix(self._question, self._costs[sites])

    def say(self, amount: float) -> str:
        return f"{amount:,.9g} {self._unit}".rstrip()

    def _reached(self, rows: Ints, points: Floats, bound: Bound) -> Bools:
        columns = points.astype(int)
        weighted = self._costs[np.ix_(rows, columns)] * self._question.weights[columns]
        return weighted <= bound.radius * (1 + _ROUNDING if bound.is_about_count else 1 - _ROUNDING)

    def _rows(self, cover: Cover) -> Ints:
        permitted = self._question.permitted
        if len(cover.centers) == 0:
            return np.empty(0, dtype=int)
        if cover.chosen is not None:
            permitted.require_chosen(cover.centers, cover.chosen)
            return cover.chosen.astype(int)
        if permitted.candidates is None:
            raise RejectedError(tr("The cost matrix has no row for the center at {}."), cover.centers[0])
        found = self._coinciding(permitted.candidates, cover.centers)
        for xy, rows in zip(cover.centers, found):
            if not rows:
                raise RejectedError(tr("The cost matrix has no row for the center at {}."), xy)
            if len(rows) > 1:
                raise UndecidedError(tr("candidates share a place, and nothing says which was chosen"))
        return np.concatenate(found)

    def _coinciding(self, known: Floats, xy: Floats) -> list[list[int]]:
        """For each place, the known ones that are there."""
        survey = self._survey
        inner, places = (in_space(survey.geod, survey.spots(rows)) for rows in (known, xy))
        return list(cKDTree(inner).query_ball_point(places, survey.slack))

    def _holding(self, xy: Floats) -> Ints:
        survey, found = self._survey, []
        for column in self._columns:
            survey.clock.check()
            if survey.snap(xy, self._question.geometries[column])[1] <= survey.slack:
                found.append(column)
        if not found:
            raise RejectedError(tr("The witness point at {} is not part of the demand."), xy)
        return np.array(found)
