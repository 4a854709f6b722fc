"""The dialogue of Ezra, Handler and Chen: add a demand point, solve the relaxation, see what it misses."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Floats, no_points
from ..clock import Clock
from ..covering import Solver, available_solvers
from ..engines.dispatch import close_brackets
from ..engines.relaxation.bracket import RadiusBracket
from ..engines.relaxation.prices import scatter
from ..engines.relaxation.radius import RadiusEngine
from ..errors import PCenterError, SolverError
from ..geometry.distances import Sites
from ..inputs import clean_amount, clean_count, clean_points
from ..limits import MAX_CENTERS
from ..model.goals.goal import EXACT_GAP
from ..result import SOLVER_FAILED, STOPPED, Result
from ..run.run import Run
from ..spaces.proof import Proof
from ..translation import tr
from .finite import RESOLUTION, FiniteSolver
from .records import AUTOMATIC, OPTIMAL, SOLVED, TOO_HARD, Click, Position, Step
from .stored import Dialogue
from .study import SteppingStudy

_FIRST_POINTS = 4
# Radii that differ by less than this fraction are equal but for rounding.
_SAME_RADIUS = 1e-11


class Stepper:
    """The paper's interactive method, for demand without weights or restrictions.

    `start` gives Step 1 its upper bound, from the answer for p - 1 for instance; otherwise geometry does.
    """

    def __init__(
        self,
        demand: Any,
        p: int,
        *,
        crs: Any = None,
        solver: str = "auto",
        seed: int = 0,
        start: Any = None,
        input_error: float = 0.0,
    ) -> None:
        self._solver, self._seed = Solver(solver).name, clean_count(seed, tr("The seed"), 0)
        self._study = SteppingStudy(demand, clean_count(p, "p", 1, MAX_CENTERS), crs, input_error)
        self._positions = [Position(self._study.first_centers(clean_points(start, tr("starting centers"))))]
        self._steps: list[Step] = []
        self._result: tuple[Position, Result] | None = None

    @property
    def p(self) -> int:
        return self._study.p

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(self._steps)

    @property
    def points(self) -> Floats:
        """The relaxation R."""
        return self._positions[-1].points.copy()

    @property
    def result(self) -> Result:
        """The best placement and bound so far."""
        position = self._positions[-1]
        if self._result is None or self._result[0] is not position:
            result = self._study.result(position)
            self._result = position, replace(result, seconds=self._steps[-1].seconds if self._steps else 0.0)
        return self._result[1]

    def suggest_points(self, count: int = _FIRST_POINTS) -> Floats:
        """Demand points that lie far apart, to begin with."""
        return self._scattered(clean_count(count, tr("The number of points"), 1, MAX_CENTERS), attempt=0)

    def locate(self, point: Any, tolerance: float = 0.0) -> Click:
        """What a click means. One within the tolerance of the demand snaps to it."""
        study, xy = self._study, clean_points([point], tr("point"))
        nearest, (away,) = study.nearest_demand(xy)
        if away > clean_amount(tolerance, tr("The tolerance"), zero=True, infinite=True):
            return Click("outside", _pair(xy[0]), float(away))
        kind = "uncovered"
        if self._steps and len(self._steps[-1].centers):
            last = self._steps[-1]
            if (
                Sites(study.to_space(last.centers)).nearest(study.to_space(nearest))[0] * study.unit
                <= last.relaxed_radius
            ):
                kind = "covered"
        return Click(kind, _pair(nearest[0]), float(away))

    def step(
        self, points: Any = None, *, time_limit: float = 10.0, should_stop: Callable[[], bool] | None = None
    ) -> Step:
        """Adds the points to R, or else the suggested one, and solves R to optimality (Steps 2 to 4).

        A relaxation that takes longer than `time_limit` is "too hard": both bounds stay as they were.
        """
        position, added = self._positions[-1], clean_points(points, tr("points"))
        if len(added):
            added = self._study.require_demand(added)
        elif self._steps and self._steps[-1].suggestion is not None:
            added = np.array([self._steps[-1].suggestion])
        elif len(position.points) == 0:
            added = self.suggest_points()
        return self._solve(replace(position, points=_joined(position.points, added)), time_limit, should_stop)

    def different_relaxation(
        self, *, time_limit: float = 10.0, should_stop: Callable[[], bool] | None = None
    ) -> Step:
        """The paper's way out of "too many cuts": keeps both bounds and starts from another, small R."""
        points = self._scattered(max(self.p + 1, _FIRST_POINTS), attempt=len(self._steps) + 1)
        return self._solve(
            replace(self._positions[-1], points=points, inner=no_points()), time_limit, should_stop
        )

    def undo(self) -> None:
        """Takes back the last step, if there is one."""
        if self._steps:
            del self._steps[-1], self._positions[-1]

    def offer(self, centers: Any) -> Result:
        """The true radius of these centers, with the bound so far. They are kept if they are the best."""
        offered = replace(self._positions[-1], best=self._centers(centers))
        result = self._study.result(offered)
        if result.radius < self.result.radius:
            self._positions[-1] = offered
        return result

    def finish(
        self,
        *,
        gap: float = 0.01,
        time_limit: float = 30.0,
        start: Any = None,
        on_progress: Callable[[Result], object] | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> Result:
        """Hands R and both bounds to the automatic solver, as one step. It sets out from `start` if given."""
        run = Run(gap, time_limit, self._seed, self._solver, on_progress, should_stop)
        study, position = self._study, self._positions[-1]
        bracket = study.bracket(position if start is None else replace(position, best=self._centers(start)))
        run.require_gap(study.space.is_finite)
        engine = RadiusEngine(study.model, run, study, bracket)
        loop = engine.loop
        bracket.offer(study.bracket(position).incumbent)
        loop.relaxation.add(study.rows(position.points))
        with run.solver:
            (result,) = close_brackets(run, [engine])
        reached = self._advanced(self._bettered(position, result.centers), bracket)
        if reached.witness is not position.witness:
            reached = replace(reached, points=_joined(position.points, reached.witness))
        self._positions.append(reached)
        suggestion = _pair(result.farthest[0]) if result.gap > EXACT_GAP else None
        relaxation = loop.relaxation
        work = relaxation.rounds, relaxation.largest_matrix, result.seconds
        self._record(AUTOMATIC, result.centers, result.lower_bound, suggestion, *work)
        return result

    def changed(self, demand: Any, p: int, *, crs: Any = None, input_error: float = 0.0) -> Stepper:
        """A stepper for other demand or another p, with the points and bounds that stay true."""
        return Stepper._resumed(self._dialogue(), demand, p, crs, input_error)

    def to_dict(self) -> dict[str, Any]:
        """Plain lists, numbers and text, with a format version. The demand itself is not stored."""
        return self._dialogue().to_dict()

    @classmethod
    def from_dict(
        cls, state: dict[str, Any], demand: Any, *, crs: Any = None, input_error: float = 0.0
    ) -> Stepper:
        """Resumes a stored dialogue. If its steps do not hold for this demand, it acts as `changed` does."""
        former = Dialogue.from_dict(state)
        stepper = cls._resumed(former, demand, former.p, crs, input_error)
        if former.steps and not stepper._steps and stepper._confirms(former):
            stepper._positions, stepper._steps = former.positions, former.steps
        return stepper

    def _confirms(self, former: Dialogue) -> bool:
        """Whether every stored point is still demand, and every step's radius is measured again.

        The fingerprint cannot tell, since another GEOS merges polygons with their vertices in another order.
        """
        study = self._study
        if not study.same_crs(former.crs) or former.input_error < study.problem.input_error:
            return False
        points = np.vstack(
            [xy for position in former.positions for xy in (position.points, position.witness)]
        )
        return bool(study.holds(points).all()) and all(
            math.isclose(
                study.result(position).radius,
                step.radius,
                rel_tol=_SAME_RADIUS,
            )
            for position, step in zip(former.positions[1:], former.steps)
        )

    def _dialogue(self) -> Dialogue:
        study = self._study
        ground = study.crs_wkt, study.problem.input_error, study.fingerprint
        return Dialogue(self.p, self._solver, self._seed, *ground, list(self._positions), list(self._steps))

    @classmethod
    def _resumed(cls, former: Dialogue, demand: Any, p: int, crs: Any, input_error: float) -> Stepper:
        solver = former.solver if former.solver in available_solvers() else "auto"
        stepper = cls(demand, p, crs=crs, solver=solver, seed=former.seed, input_error=input_error)
        study = stepper._study
        if (former.p, former.demand) == (study.p, study.fingerprint) and study.same_crs(former.crs):
            stepper._positions, stepper._steps = former.positions, former.steps
        else:
            stepper._positions = [
                study.inherit(former.positions[-1], former.p, former.crs, former.input_error)
            ]
        return stepper

    def _solve(self, position: Position, time_limit: float, should_stop: Callable[[], bool] | None) -> Step:
        run = Run(0.0, time_limit, self._seed, self._solver, None, should_stop)
        study, finite = self._study, FiniteSolver(run.solver, run.clock)
        bracket, points = study.bracket(position), study.to_space(position.points)
        solved: list[tuple[Floats, float, Floats]] = []
        with run.solver:
            inner = study.to_space(position.inner)
            interruption = run.attempt(
                lambda: solved.append(finite.solve(points, self.p, bracket.incumbent.centers, inner))
            )
        if interruption == SOLVER_FAILED:
            raise SolverError(run.notes[-1])
        work = finite.covering_problems, finite.largest_matrix
        if not solved:
            self._positions.append(position)
            centers, radius = (
                (self._steps[-1].centers, self._steps[-1].relaxed_radius)
                if self._steps
                else (no_points(), 0.0)
            )
            status = STOPPED if interruption == STOPPED else TOO_HARD
            return self._record(status, centers, radius, None, *work, run.clock.elapsed)
        centers, radius, inner = solved[0]
        placement = study.space.measure(centers)
        centers = study.locate(placement).xy
        inner = position.points[Sites(points).nearest(inner)[1]]
        if placement.radius < bracket.value:
            bracket.incumbent, position = placement, self._bettered(position, centers)
        bracket.tighten(radius * (1 - RESOLUTION), Proof(study.rows(inner)))
        self._positions.append(replace(self._advanced(position, bracket), inner=inner))
        is_optimal = bracket.value <= bracket.bound * (1 + EXACT_GAP) + 2 * study.error
        suggestion = None if is_optimal else _pair(study.demand_xy(placement.farthest[:, :2])[0])
        status = OPTIMAL if is_optimal else SOLVED
        return self._record(status, centers, radius * study.unit, suggestion, *work, run.clock.elapsed)

    def _bettered(self, position: Position, centers: Floats) -> Position:
        """Takes the centers only if they are better on the ground, where the plane's order may not hold."""
        radius, _ = self._study.true_radius(self._study.space.measure(self._study.to_space(centers)))
        return replace(position, best=centers) if radius < self.result.radius else position

    def _advanced(self, position: Position, bracket: RadiusBracket) -> Position:
        """Takes the bracket's bound if it is higher."""
        study = self._study
        lower_bound = study.true_bound(bracket.bound)
        # A stored witness must prove its bound alone, since it outlives changes to the rest of the demand.
        is_mixed = len(bracket.proof.parts) and len(bracket.proof.witness)
        if is_mixed or lower_bound <= position.lower_bound * (1 + 1e-12):
            return position
        return replace(position, lower_bound=lower_bound, witness=study.demand_xy(bracket.proof.witness))

    def _record(
        self,
        status: str,
        centers: Floats,
        relaxed_radius: float,
        suggestion: tuple[float, float] | None,
        problems: int,
        matrix: tuple[int, int],
        seconds: float,
    ) -> Step:
        if self._steps:
            last = self._steps[-1]
            problems, seconds = problems + last.covering_problems, seconds + last.seconds
            matrix = max(matrix, last.largest_matrix, key=math.prod)
        bounds = self.result.radius, self.result.lower_bound
        self._steps.append(
            Step(status, self.points, centers, relaxed_radius, suggestion, *bounds, problems, matrix, seconds)
        )
        return self._steps[-1]

    def _centers(self, centers: Any) -> Floats:
        xy = clean_points(centers, tr("centers"))
        if not 1 <= len(xy) <= self.p:
            raise PCenterError(
                tr("There are {0} centers for p = {1}. Give from 1 to {2}.").format(len(xy), self.p, self.p)
            )
        return xy

    def _scattered(self, count: int, attempt: int) -> Floats:
        space, rng = self._study.space, np.random.default_rng([self._seed, attempt])
        pool = space.sample(4 * count + 2000, rng)
        if attempt:
            pool = rng.permutation(pool)[: 6 * count]
        return self._study.demand_xy(scatter(space, pool, count, Clock())[0][:, :2])


def _joined(points: Floats, added: Floats) -> Floats:
    """Both, in order and without repeats."""
    both = np.vstack([points, added])
    return both[np.sort(np.unique(both, axis=0, return_index=True)[1])]


def _pair(xy: Floats) -> tuple[float, float]:
    return float(xy[0]), float(xy[1])
