"""What a study can ask for, one goal a file. `goal.py` says what a goal provides."""

from __future__ import annotations

from ..options.question import Question
from .evaluate import Evaluate
from .fewest import Fewest
from .goal import Goal
from .least_radius import LeastRadius
from .most_covered import MostCovered
from .tradeoff import RadiusCurve

# In the order of the dock's list.
GOALS = {goal.id: goal for goal in (LeastRadius(), Fewest(), MostCovered(), RadiusCurve(), Evaluate())}


def goal_of(question: Question) -> Goal:
    return GOALS[question.kind].charting("radius" if question.reach is None else "share")
