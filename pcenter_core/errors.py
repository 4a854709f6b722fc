"""Every refusal is a PCenterError whose message names the cause and the way out."""

from __future__ import annotations

from shapely.geometry.base import BaseGeometry

from .translation import tr


def feature_name(index: int) -> str:
    """What a message calls the demand geometry with this index."""
    return tr("Feature {}").format(index + 1)


class PCenterError(Exception):
    """The input cannot be answered as it stands.

    Where the message holds the `feature_name` of a demand geometry, `index` is that geometry's.
    """

    index: int | None = None

    def about(self, index: int) -> PCenterError:
        self.index = int(index)
        return self


class TooWideError(PCenterError):
    """The input spans too much of the globe for one plane."""


class OutOfReachError(PCenterError):
    """No permitted site reaches some of the demand, which `unreachable` holds."""

    def __init__(self, message: str, unreachable: BaseGeometry) -> None:
        super().__init__(message)
        self.unreachable = unreachable


class SolverError(PCenterError):
    """A set-cover solver is missing or failed."""


class StoppedError(PCenterError):
    """`should_stop` ended work that has no answer until it is complete."""
