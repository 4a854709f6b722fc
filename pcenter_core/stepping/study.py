"""The demand that a dialogue is about: what lies in it, and what survives from another."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from pyproj import CRS, Transformer

from ..arrays import Bools, Floats, lengths, no_points
from ..engines.relaxation.bracket import RadiusBracket
from ..engines.relaxation.ground import measure
from ..engines.relaxation.radius import RadiusEngine
from ..errors import PCenterError, TooWideError
from ..geodesy.frame import columns
from ..geometry.region import Region
from ..model.goals.least_radius import LEAST_RADIUS
from ..model.model import Model
from ..model.problem import Problem
from ..result import STOPPED, Result
from ..run.finisher import result_of
from ..run.run import Run
from ..spaces.plane.study import PlaneStudy
from ..spaces.proof import Proof
from ..spaces.starts import first_placement
from ..translation import tr
from .records import Position


class SteppingStudy(PlaneStudy):
    """A study of plain demand, with p, that translates between positions and brackets."""

    def __init__(self, demand: Any, p: int, crs: Any, input_error: float) -> None:
        try:
            super().__init__(Problem(demand, crs=crs, input_error=input_error))
        except TooWideError as error:
            raise TooWideError(
                tr(
                    "Stepping works on one flat map, and this demand spans too much of the globe for that. "
                    "Solve it without stepping, or leave out its distant parts."
                )
            ) from error
        self.p = p
        self.crs_wkt = "" if self.problem.frame.geod is None else CRS.from_user_input(crs).to_wkt()
        self._source = Region(self.outline)

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(repr(self.problem.input_error).encode())
        for wkb in sorted(geometry.wkb for geometry, _ in self.problem.merged_demand):
            digest.update(wkb)
        return digest.hexdigest()

    def holds(self, xy: Floats) -> Bools:
        rounding = 1e-14 * np.abs(self.outline.xy).max()
        held = np.zeros(len(xy), dtype=bool)
        if len(xy):
            low, high = self._source.box
            span = xy[:, 0].min() - rounding, xy[:, 0].max() + rounding
            for shift in self.problem.longitudes.shifts(span, (low[0], high[0])):
                moved = xy + np.array([shift, 0])
                held |= lengths(self._source.pull_in(moved) - moved) <= rounding
        return held

    def nearest_demand(self, xy: Floats) -> tuple[Floats, Floats]:
        """The nearest demand points, and how far away they are."""
        here = self.to_space(xy)
        there, held = self.space.demand.pull_in(here), self.holds(xy)
        return np.where(held[:, None], xy, self.demand_xy(there)), lengths(there - here) * self.scale * ~held

    def require_demand(self, xy: Floats) -> Floats:
        points, away = self.nearest_demand(xy)
        if len(xy) and away.max() > (4 * self.error + 1e-9) * self.scale:
            x, y = xy[away.argmax()]
            raise PCenterError(
                tr(
                    "The point ({0:.10g}, {1:.10g}) lies outside the demand, so it would make the bound "
                    "false. Choose a point inside, or add this one to the demand."
                ).format(x, y)
            )
        return points

    def rows(self, xy: Floats) -> Floats:
        """Rows of x, y and weight in the plane."""
        return np.column_stack([self.to_space(xy), np.ones(len(xy))])

    def bracket(self, position: Position) -> RadiusBracket:
        bracket = RadiusBracket(self.space, self.p, self.space.measure(self.to_space(position.best)))
        if position.lower_bound > 0:
            bracket.tighten(self.bound_for(position.lower_bound), Proof(self.rows(position.witness)))
        return bracket

    @property
    def model(self) -> Model:
        return Model(self.problem, LEAST_RADIUS, (self.p,))

    def result(self, position: Position) -> Result:
        bracket = self.bracket(position)
        engine = RadiusEngine(self.model, Run(0.0, 0.0, 0, "auto"), self, bracket)
        plan = measure(self, bracket)
        result = result_of(engine, plan, STOPPED)
        return replace(result, notes=tuple(self.notes(plan.located)), enough_centers=None)

    def first_centers(self, start: Floats) -> Floats:
        """Step 1: given centers, such as the answer for p - 1, made up to p by geometry."""
        centers = self.to_space(start) if len(start) else no_points()
        centers = self.space.local_search().most_needed(centers, self.p)
        return self.locate(first_placement(self.space, centers, self.p)).xy

    def same_crs(self, crs_wkt: str) -> bool:
        if crs_wkt == self.crs_wkt or not (crs_wkt and self.crs_wkt):
            return crs_wkt == self.crs_wkt
        return CRS(crs_wkt).equals(self.crs_wkt, ignore_axis_order=True)

    def inherit(self, position: Position, p: int, crs_wkt: str, input_error: float) -> Position:
        """What stays true of a position that was reached on other demand, or for another p.

        Its centers are measured anew. Its bound stands if p has not grown and its witness is still demand.
        """
        best, points = position.best, position.points
        is_same_ground = self.same_crs(crs_wkt)
        if not is_same_ground:
            best, points = self._converted(best, crs_wkt), self._converted(points, crs_wkt)
            nearest, away = self.nearest_demand(points)
            points = nearest[away <= 1e-4 * self.scale]
        points = points[self.holds(points)]
        # Centers left far from the new demand would be a poor start.
        best = best[lengths(self.to_space(best)) <= 2 * self.extent] if len(best) else best
        witness = position.witness
        if is_same_ground and self.p <= p and len(witness) and self.holds(witness).all():
            lower_bound = max(position.lower_bound - max(self.problem.input_error - input_error, 0), 0)
            return Position(self.first_centers(best), points, lower_bound=lower_bound, witness=witness)
        return Position(self.first_centers(best), points)

    def _converted(self, xy: Floats, crs_wkt: str) -> Floats:
        if not (crs_wkt and self.crs_wkt and len(xy)):
            return no_points()
        moved = np.column_stack(
            Transformer.from_crs(crs_wkt, self.crs_wkt, always_xy=True).transform(*columns(xy))
        )
        return moved[~np.isnan(self.problem.frame.to_lonlat_or_nan(moved)[:, 0])]
