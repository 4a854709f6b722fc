"""Place p centers over a region and prove how close to optimal they are."""

from .covering import available_solvers
from .errors import OutOfReachError, PCenterError, SolverError, StoppedError, TooWideError
from .questions.count import fewest
from .questions.cover import solve
from .questions.curve import tradeoff
from .questions.network import evaluate
from .result import Coverage, Result
from .stepping.records import Click, Step
from .stepping.stepper import Stepper

__all__ = [
    "Click",
    "Coverage",
    "OutOfReachError",
    "PCenterError",
    "Result",
    "SolverError",
    "Step",
    "Stepper",
    "StoppedError",
    "TooWideError",
    "available_solvers",
    "evaluate",
    "fewest",
    "solve",
    "tradeoff",
]
