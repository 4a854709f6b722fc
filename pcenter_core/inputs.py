"""Checking what callers pass, before any work is done."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numpy as np
from shapely.geometry import GeometryCollection, Point
from shapely.geometry.base import BaseGeometry

from .arrays import Bools, Floats, no_points
from .errors import PCenterError, feature_name
from .geometry.shapes import (
    LINES,
    coordinate_lists,
    flatten,
    line_coordinates,
    parts,
    point_coordinates,
    repair,
)
from .limits import LARGEST_NUMBER, MAX_FEATURES, MAX_VERTICES
from .notes import Note
from .stopping import check_stop
from .translation import tr


def clean_geometries(given: Any, name: str = "") -> tuple[list[BaseGeometry], list[Note]]:
    """Valid 2D geometries, one for each given (empty for None), and notes on what was mended."""
    name = name or tr("demand")
    geometries = (
        [given] if isinstance(given, BaseGeometry) else _listed(given, name, tr("shapely geometries"))
    )
    if len(geometries) > MAX_FEATURES:
        raise PCenterError(
            tr("The {0} has {1:,} features, above the limit of {2:,}. Dissolve them or select fewer.").format(
                name, len(geometries), MAX_FEATURES
            )
        )
    cleaned, empty, repaired, vertices = [], 0, 0, 0
    points: dict[int, Point] = {}
    lines: dict[int, BaseGeometry] = {}
    for number, geometry in enumerate(geometries, start=1):
        check_stop()
        if geometry is not None and not isinstance(geometry, BaseGeometry):
            raise PCenterError(
                tr(
                    "Item {0} of the {1} is a {2}. Pass shapely geometries, such as Point(x, y) or "
                    "Polygon(corners)."
                ).format(number, name, type(geometry).__name__)
            )
        if geometry is None or geometry.is_empty:
            empty += 1
            cleaned.append(GeometryCollection())
            continue
        if isinstance(geometry, (Point, *LINES)):  # checked together below, which is many times quicker
            cleaned.append(flatten(geometry))
            (points if isinstance(geometry, Point) else lines)[number] = cleaned[-1]
            continue
        for xy in (xy for part in parts(geometry) for xy in coordinate_lists(part)):
            vertices += len(xy)
            _require_finite(xy, tr("Geometry {0} of the {1}").format(number, name))
        _require_few_vertices(vertices, name)
        flat = flatten(geometry)
        valid = flat.is_valid
        repaired += not valid
        cleaned.append(flat if valid else repair(flat))
    for number in _doubtful_lines(lines, vertices, name):
        if not lines[number].is_valid:
            cleaned[number - 1], repaired = repair(lines[number]), repaired + 1
    xy = point_coordinates(list(points.values()))
    if points:
        worst = np.abs(xy).max(axis=1).argmax()
        _require_finite(xy[worst], tr("Geometry {0} of the {1}").format(list(points)[worst], name))
    notes = []
    if empty:
        text = tr("Empty geometries skipped in the {0}: {1}.")
        notes.append(Note(text.format(name, empty), "empty_geometries"))
    if repaired:
        text = tr("Invalid geometries repaired in the {0}, with no area lost: {1}.")
        notes.append(Note(text.format(name, repaired), "repaired_geometries"))
    return cleaned, notes


def _doubtful_lines(lines: dict[int, BaseGeometry], other_vertices: int, name: str) -> list[int]:
    """Checks numbered lines, and names those with a part that ends where it began. No other is invalid."""
    xy, sizes, owners = line_coordinates(list(lines.values()))
    numbers, lasts = np.array(list(lines), dtype=int)[owners], np.cumsum(sizes) - 1
    if len(xy):
        worst = np.abs(xy).argmax() // 2
        _require_finite(xy[worst], tr("Geometry {0} of the {1}").format(numbers.repeat(sizes)[worst], name))
    _require_few_vertices(other_vertices + len(xy), name)
    return list(dict.fromkeys(numbers[(xy[lasts] == xy[lasts + 1 - sizes]).all(axis=1)].tolist()))


def _require_few_vertices(count: int, name: str) -> None:
    if count > MAX_VERTICES:
        raise PCenterError(
            tr("The {0} has more than {1:,} vertices, which is the limit. Simplify it first.").format(
                name, MAX_VERTICES
            )
        )


def clean_weights(weights: Any, count: int) -> Floats:
    if weights is None:
        return np.ones(count)
    refusal = tr("{0} has the weight {1!r}. Give a positive number, or 0 to leave it out.")
    return _amounts(_listed(weights, tr("weights"), tr("numbers")), count, tr("weights"), refusal)


def clean_population(population: Any, is_demand: Bools) -> Floats:
    listed = _listed(population, tr("population"), tr("one number for each geometry"))
    refusal = tr("{0} has the population {1!r}. Give a number of 0 or more.")
    values = _amounts(listed, len(is_demand), tr("population values"), refusal)
    if not values[is_demand].any():
        raise PCenterError(
            tr("All of the demand has a population of 0. Give some of it more, or give no population.")
        )
    return values


def clean_capacity(capacity: Any, candidates: int, existing: int) -> Floats:
    """One for each candidate and then each existing site."""
    if not np.iterable(capacity):
        return np.full(candidates + existing, clean_amount(capacity, tr("The capacity"), infinite=True))
    listed = _listed(capacity, tr("capacity"), tr("one number, or one for each site"))
    if len(listed) != candidates + existing:
        raise PCenterError(
            tr(
                "There are {0:,} capacities for {1:,} candidates and {2:,} existing sites. Give one number, "
                "or one for each candidate and then each existing site."
            ).format(len(listed), candidates, existing)
        )
    return np.array(
        [
            clean_amount(value, tr("The capacity of site {}").format(number), zero=True, infinite=True)
            for number, value in enumerate(listed, start=1)
        ]
    )


def clean_points(points: Any, name: str) -> Floats:
    """An (n, 2) array from pairs of numbers or shapely points."""
    if points is None:
        return no_points()
    try:
        if not isinstance(points, np.ndarray):
            listed = points.geoms if hasattr(points, "geoms") else points
            points = [point.coords[0] if isinstance(point, BaseGeometry) else point for point in listed]
        xy = np.array(points, dtype=float)
    except (TypeError, ValueError, IndexError, NotImplementedError):
        xy = np.ones(1)
    if xy.size == 0:
        return no_points()
    if xy.ndim != 2 or xy.shape[1] not in (2, 3):
        raise PCenterError(
            tr("The {} cannot be read. Pass a sequence of (x, y) pairs of numbers.").format(name)
        )
    _require_finite(xy[:, :2], tr("One of the {}").format(name))
    return np.ascontiguousarray(xy[:, :2])


def clean_count(value: Any, name: str, least: int, most: float = math.inf) -> int:
    if not _is_number(value) or not least <= value <= most or value == math.inf or value != int(value):
        bounds = (
            tr("from {} to {:,}").format(least, most)
            if math.isfinite(most)
            else tr("of {} or more").format(least)
        )
        raise PCenterError(tr("{0} is {1!r}. Give a whole number {2}.").format(name, value, bounds))
    return int(value)


def clean_share(value: Any) -> float:
    if not _is_number(value) or not 0 < value <= 1:
        raise PCenterError(
            tr("The share is {!r}. Give a fraction above 0 and up to 1, such as 0.9 for 90%.").format(value)
        )
    return float(value)


def clean_reach(value: Any, travel: Any) -> float:
    """Along roads and on a matrix, a vast reach asks for any way at all."""
    reach = clean_amount(value, tr("The reach"))
    return reach if travel is not None else clean_distance(reach, tr("The reach"))


def clean_distance(value: Any, name: str) -> float:
    """A straight one, of 0 or more."""
    if (distance := clean_amount(value, name, zero=True)) >= LARGEST_NUMBER:
        raise PCenterError(tr("{} is {!r}. Give a number below {:g}.").format(name, value, LARGEST_NUMBER))
    return distance


def clean_amount(value: Any, name: str, *, zero: bool = False, infinite: bool = False) -> float:
    """A positive number; `zero` and `infinite` admit those too."""
    if (
        not _is_number(value)
        or not (value > 0 or (zero and value == 0))
        or (value == math.inf and not infinite)
    ):
        bounds = tr("of 0 or more") if zero else tr("above 0")
        raise PCenterError(tr("{} is {!r}. Give a number {}.").format(name, value, bounds))
    return float(value)


def _amounts(listed: list[Any], count: int, name: str, refusal: str) -> Floats:
    """A number of 0 or more for each geometry. The refusal takes the name of a feature, and its value."""
    if len(listed) != count:
        message = tr("There are {0} {1} for {2} geometries. Give one for each geometry.")
        raise PCenterError(message.format(len(listed), name, count))
    values = np.empty(count)
    for index, value in enumerate(listed):
        try:
            values[index] = number = float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not 0 <= number < LARGEST_NUMBER:
            raise PCenterError(refusal.format(feature_name(index), value)).about(index)
    return values


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _listed(given: Any, name: str, kind: str) -> list[Any]:
    if isinstance(given, (str, bytes, dict)) or not np.iterable(given):
        raise PCenterError(
            tr("A {0} cannot serve as the {1}. Pass {2}.").format(type(given).__name__, name, kind)
        )
    return list(given)


def _require_finite(xy: Floats, subject: str) -> None:
    if not (np.abs(xy) < LARGEST_NUMBER).all():
        raise PCenterError(
            tr("{} has a coordinate that is missing or infinite. Correct or remove it.").format(subject)
        )
