"""The circles around centers, for a caller's map."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..errors import PCenterError
from ..geodesy.discs import draw_circles
from ..geodesy.frame import Frame
from ..inputs import clean_points
from ..translation import tr


def circles(centers: Any, radii: Any, *, crs: Any = None, demand: Any = None) -> list[BaseGeometry]:
    """A valid polygon or multipolygon around each true circle, at most 0.05% larger.

    `radii` is one number, or one for each center. With `demand`, longitudes run as they do there,
    such as from 0 to 360; without it, as they do among the centers.
    """
    xy = clean_points(centers, tr("centers"))
    try:
        reaches = np.broadcast_to(np.asarray(radii, dtype=float), len(xy))
    except (TypeError, ValueError):
        reaches = np.array([math.nan])
    if not (np.isfinite(reaches) & (reaches >= 0)).all():
        raise PCenterError(
            tr("The radii cannot be drawn. Give one number of 0 or more, or one for each center.")
        )
    geometries = [demand] if isinstance(demand, BaseGeometry) else [] if demand is None else demand
    xs = [x for item in geometries if item is not None and not item.is_empty for x in item.bounds[::2]]
    return draw_circles(Frame(crs), xy, reaches, np.array(xs) if xs else xy[:, 0])
