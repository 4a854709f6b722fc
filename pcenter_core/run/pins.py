"""New centers that the user has fixed. To a run they are existing sites, and to the user part of p."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..geodesy.frame import Frame
from ..result import Result
from .allocation import map_order


def unpinned(centers: Floats, pins: Floats) -> Floats:
    """Each pin takes away one center that stands exactly on it."""
    return np.delete(centers, _pinned(centers, pins), axis=0)


def _pinned(centers: Floats, pins: Floats) -> list[int]:
    """The index of the center on each pin that has one."""
    found: list[int] = []
    for pin in pins:
        found += [at for at in np.flatnonzero((centers == pin).all(axis=1)).tolist() if at not in found][:1]
    return found


def has_pins(centers: Floats, pins: Floats) -> bool:
    return len(unpinned(centers, pins)) == len(centers) - len(pins)


def with_pinned(result: Result, pins: Floats, crs: Any) -> Result:
    """A result for the rest, with the pins among its new centers. Only an assignment to capacities stays."""
    centers, existing = np.vstack([result.centers, pins]), result.existing[: -len(pins)]
    new, standing = len(result.centers), len(result.centers) + len(existing)
    on_map = map_order(Frame(crs), centers)
    order = np.r_[np.r_[:new, standing : standing + len(pins)][on_map], new:standing]
    return _recounted(replace(result, centers=centers[on_map], existing=existing), len(pins), order)


def without_pinned(result: Result, pins: Floats) -> Result:
    """The reverse of `with_pinned`."""
    centers, existing = unpinned(result.centers, pins), np.vstack([result.existing, pins])
    moved = _pinned(result.centers, pins)
    order = np.r_[np.delete(np.arange(len(result.centers) + len(result.existing)), moved), moved]
    return _recounted(replace(result, centers=centers, existing=existing), -len(pins), order)


def _recounted(result: Result, more: int, order: Ints) -> Result:
    """`order` has the former index of each site."""

    def shifted(count: int | None) -> int | None:
        return None if count is None else max(count + more, 0)

    recounted = replace(
        result,
        p=result.p + more,
        p_lower_bound=shifted(result.p_lower_bound),
        enough_centers=shifted(result.enough_centers),
        chosen=None,
        assigned=None,
        distances=None,
        loads=None,
        existing_mean_distance=None,
        existing_percentiles=None,
    )
    if result.capacities is None or result.assigned is None or result.loads is None:
        return recounted
    return replace(
        recounted,
        assigned=np.where(result.assigned < 0, -1, np.argsort(order)[result.assigned]),
        distances=result.distances,
        loads=result.loads[order],
        capacities=result.capacities[order],
    )
