"""The demand and the restrictions as given, cleaned and merged but still in their own CRS."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
from shapely.geometry import MultiPolygon
from shapely.geometry.base import BaseGeometry

from ..arrays import Floats
from ..errors import PCenterError
from ..ground.longitudes import Longitudes
from ..inputs import clean_geometries, clean_points, clean_weights
from ..limits import MAX_CANDIDATES
from ..shapes import polygons

WEIGHTLESS_NOTE = "Geometries left out for a weight of 0"


def weighted_demand(
    demand: Any, weights: Any, longitudes: Longitudes
) -> tuple[list[tuple[BaseGeometry, float]], list[str]]:
    """Geometries with their weights, and notes. Polygons of one weight are merged, so none overlap."""
    geometries, notes = clean_geometries(demand)
    values = clean_weights(weights, len(geometries))
    if unweighted := int((values == 0).sum()):
        notes.append(f"{WEIGHTLESS_NOTE}: {unweighted}.")
    weighted, areas = [], defaultdict(list)
    for geometry, weight in zip(geometries, values.tolist()):
        if weight == 0 or geometry.is_empty:
            continue
        for member in _members(geometry):
            if "Polygon" in member.geom_type:
                areas[weight].append(member)
            else:
                weighted.append((member, weight))
    weighted += [(longitudes.union(members), weight) for weight, members in areas.items()]
    if not weighted:
        raise PCenterError(
            "There is no demand. Give at least one polygon, line or point with a weight above 0."
        )
    return weighted, notes


def area_of(given: Any, name: str, longitudes: Longitudes) -> tuple[BaseGeometry | None, list[str]]:
    """All the polygons as one geometry, which is empty if there are none."""
    if given is None:
        return None, []
    geometries, notes = clean_geometries(given, name)
    found = [polygon for geometry in geometries for polygon in polygons(geometry)]
    if not found and not all(geometry.is_empty for geometry in geometries):
        raise PCenterError(
            f"The {name} has no polygons. Give polygons, or buffer its lines and points first."
        )
    return longitudes.union(found) if found else MultiPolygon(), notes


def permitted_candidates(
    candidates: Any, allowed: BaseGeometry | None, excluded: BaseGeometry | None, longitudes: Longitudes
) -> Floats:
    xy = clean_points(candidates, "candidate sites")
    if len(xy) == 0:
        raise PCenterError(
            "There are no candidate sites. Give at least one, or none to place centers freely."
        )
    if len(xy) > MAX_CANDIDATES:
        raise PCenterError(
            f"There are {len(xy):,} candidate sites, above the limit of {MAX_CANDIDATES:,}. "
            "Thin them out, or give an allowed area instead."
        )
    xy = np.unique(xy, axis=0)
    if allowed is not None:
        xy = xy[longitudes.touches(allowed, xy)]
    if excluded is not None:
        xy = xy[~longitudes.touches(excluded, xy)]
    if len(xy) == 0:
        raise PCenterError(
            "No candidate site lies inside the allowed area and outside the excluded one. "
            "Add candidates there, or loosen the restriction."
        )
    return xy


def _members(geometry: BaseGeometry) -> list[BaseGeometry]:
    if geometry.geom_type != "GeometryCollection":
        return [] if geometry.is_empty else [geometry]
    return [member for part in geometry.geoms for member in _members(part)]
