"""The stored form of a dialogue: plain lists, numbers and text, with a format version."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from ..arrays import Floats
from ..errors import PCenterError
from ..translation import tr
from .records import Position, Step

_FORMAT = 1


@dataclass(frozen=True, eq=False)
class Dialogue:
    """`demand` is a fingerprint, and `positions` has one entry before the steps and one after each."""

    p: int
    solver: str
    seed: int
    crs: str
    input_error: float
    demand: str
    positions: list[Position]
    steps: list[Step]

    def to_dict(self) -> dict[str, Any]:
        lists = {name: [_stored(record) for record in getattr(self, name)] for name in ("positions", "steps")}
        return {"format": _FORMAT, **vars(self), **lists}

    @classmethod
    def from_dict(cls, state: dict[str, Any]) -> Dialogue:
        try:
            if state["format"] != _FORMAT:
                raise PCenterError(
                    tr("These steps were stored by a newer P-Center. Update P-Center to open them.")
                )
            positions = [_position(values) for values in state["positions"]]
            steps = [_step(values) for values in state["steps"]]
            if len(positions) != len(steps) + 1:
                raise ValueError("steps are missing")
            if state["crs"]:
                CRS.from_wkt(state["crs"])
            settings = int(state["p"]), str(state["solver"]), int(state["seed"]), str(state["crs"])
            return cls(*settings, _amount(state["input_error"]), str(state["demand"]), positions, steps)
        except (KeyError, TypeError, ValueError, CRSError) as error:
            raise PCenterError(
                tr("The stored steps are damaged ({!r}). Start stepping again.").format(error)
            ) from error


def _stored(record: Step | Position) -> dict[str, Any]:
    values = {entry.name: getattr(record, entry.name) for entry in fields(record)}
    return {name: np.asarray(value).tolist() for name, value in values.items()}


def _step(values: dict[str, Any]) -> Step:
    suggestion, (rows, columns) = values["suggestion"], values["largest_matrix"]
    return Step(
        str(values["status"]),
        _points(values["points"]),
        _points(values["centers"]),
        _amount(values["relaxed_radius"]),
        None if suggestion is None else tuple(_points([suggestion])[0].tolist()),
        _amount(values["radius"]),
        _amount(values["lower_bound"]),
        int(values["covering_problems"]),
        (int(rows), int(columns)),
        _amount(values["seconds"]),
    )


def _position(values: dict[str, Any]) -> Position:
    arrays = {name: _points(values[name]) for name in ("best", "points", "inner", "witness")}
    if len(arrays["best"]) == 0:
        raise ValueError("no centers")
    return Position(lower_bound=_amount(values["lower_bound"]), **arrays)


def _points(rows: Any) -> Floats:
    xy = np.array([[x, y] for x, y in rows], dtype=float).reshape(-1, 2)
    if not np.isfinite(xy).all():
        raise ValueError("a coordinate is missing")
    return xy


def _amount(value: Any) -> float:
    if not 0 <= float(value) < math.inf:
        raise ValueError(tr("{!r} is no distance").format(value))
    return float(value)
