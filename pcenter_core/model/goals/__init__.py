"""What a plan is judged by, one goal a file."""

from .fewest import FEWEST
from .least_mean import LEAST_MEAN
from .least_radius import LEAST_RADIUS
from .most_covered import MOST_COVERED

GOALS = {goal.key: goal for goal in (LEAST_RADIUS, FEWEST, MOST_COVERED, LEAST_MEAN)}
