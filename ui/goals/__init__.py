"""What a study can ask for, one goal a file. `goal.py` says what a goal provides."""

from __future__ import annotations

from ..options.question import Question
from .evaluate import Evaluate
from .fewest import Fewest
from .goal import Goal
from .least_mean import LeastMean, MeanCurve
from .least_radius import LeastRadius, RadiusCurve
from .most_covered import MostCovered, ShareCurve

# In the order of the dock's list.
GOALS = {
    goal.id: goal for goal in (LeastRadius(), LeastMean(), Fewest(), MostCovered(), RadiusCurve(), Evaluate())
}
CURVES = {curve.measure: curve for curve in (RadiusCurve(), ShareCurve(), MeanCurve())}


def goal_named(kind: str, measure: str) -> Goal:
    return CURVES[measure] if GOALS[kind].is_curve else GOALS[kind]


def goal_of(question: Question) -> Goal:
    """A reach alone turns a trade-off from the radius to the share."""
    is_share = question.measure == RadiusCurve.measure and question.reach is not None
    return goal_named(question.kind, ShareCurve.measure if is_share else question.measure)
