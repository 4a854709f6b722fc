"""Place p centers over a region and prove how close to optimal they are."""

from .errors import PCenterError
from .result import Coverage, Result

__all__ = ["Coverage", "PCenterError", "Result"]
