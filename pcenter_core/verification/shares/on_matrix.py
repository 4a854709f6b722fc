"""The population on a cost matrix."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...arrays import Floats
from ...geodesy.measures import ground_area, ground_length
from ...geometry.shapes import parts, vertices
from ..claims import Cover
from ..question import Question
from .tally import Tally, looked_up, prices_in, spread


class MatrixTally(Tally):
    def __init__(self, question: Question, costs_of: Callable[[Cover], Floats]) -> None:
        """`costs_of` gives each column's least cost from the sites."""
        self._question, self._costs_of = question, costs_of
        columns, frame = np.flatnonzero(question.is_demand), question.survey.frame
        self.points = columns.astype(float)
        if question.population is not None:
            self.shares = question.population[columns] / question.population[columns].sum()
            return
        rows = []
        for number, column in enumerate(columns):
            question.clock.check()
            for part in parts(question.geometries[column]):
                if "Point" in part.geom_type:
                    rows.append((number, 0, float(len(vertices([part])))))
                else:
                    is_area = part.geom_type == "Polygon"
                    rows.append(
                        (number, 1 + is_area, (ground_area if is_area else ground_length)(frame, part))
                    )
        owners, dimensions, sizes = (np.array(column) for column in zip(*rows))
        self.shares = np.bincount(owners, spread(sizes, dimensions, owners, None)).astype(float)

    def reached(self, cover: Cover) -> float:
        columns = self.points.astype(int)
        weighted = self._costs_of(cover)[columns] * self._question.weights[columns]
        return float(self.shares[weighted <= cover.radius * (1 + 2e-12)].sum())

    def point_prices(self, evidence: dict[str, Any]) -> Floats:
        return looked_up(
            self.points[:, None].astype(int), np.c_[evidence["geometries"]], prices_in(evidence, evidence)
        )
