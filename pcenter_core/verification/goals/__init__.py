"""The bounds that a result may state, one a file. Every one that it states is checked."""

from .fewest import Fewest
from .least_mean import LeastMean
from .least_radius import LeastRadius
from .most_covered import MostCovered

GOALS = (MostCovered, LeastMean, LeastRadius, Fewest)
