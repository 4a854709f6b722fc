"""Place p centers over a region and prove how close to optimal they are."""

from .covering import available_solvers
from .errors import OutOfReachError, PCenterError, SolverError, StoppedError, TooWideError
from .questions.evaluate import evaluate
from .questions.fewest import fewest
from .questions.least_mean import least_mean
from .questions.most_covered import most_covered
from .questions.solve import solve
from .questions.tradeoff import tradeoff
from .result import Closure, Coverage, Result
from .spaces.matrix.matrix import Matrix
from .spaces.roads.roads import Roads
from .stepping.records import Click, Step
from .stepping.stepper import Stepper

__all__ = [
    "Click",
    "Closure",
    "Coverage",
    "Matrix",
    "OutOfReachError",
    "PCenterError",
    "Result",
    "Roads",
    "SolverError",
    "Step",
    "Stepper",
    "StoppedError",
    "TooWideError",
    "available_solvers",
    "evaluate",
    "fewest",
    "least_mean",
    "most_covered",
    "solve",
    "tradeoff",
]
