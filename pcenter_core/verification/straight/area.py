"""Is the demand too large for so many circles?"""

from __future__ import annotations

import math

from shapely.geometry import box
from shapely.ops import unary_union

from ...geodesy.measures import ground_area
from ..ground.metric import Metric
from ..ground.pieces import Pieces


def area_exceeds(metric: Metric, demand: Pieces, count: float, radius: float) -> bool:
    """Whether the polygons of one weight, or all at the least weight, are larger than so many discs."""
    groups = dict(demand.polygons_by_weight)
    if len(groups) > 1:
        groups[min(groups)] = [polygon for polygon, _ in demand.polygons]
    for weight, members in sorted(groups.items()):
        metric.clock.check()
        area = ground_area(metric.frame, metric.wrap.fold([unary_union(members)])[0])
        if area > count * _disc_area(metric, float(metric.short_of(radius / weight))):
            return True
    return False


def globe_exceeds(metric: Metric, demand: Pieces, count: int, radius: float) -> bool:
    """Whether the polygons of one weight are the whole globe, and so many sites cannot cover that.

    Sites that cover a sphere split it into 2n - 4 triangles, none larger than the equilateral one in a cap.
    """
    if metric.geod is None or not metric.frame.is_angular:
        return False
    turn = metric.frame.full_turn
    for weight, members in demand.polygons_by_weight.items():
        metric.clock.check()
        if max(polygon.bounds[3] for polygon in members) < turn / 4:
            continue
        whole = unary_union(members)
        if whole.covers(box(whole.bounds[0], -turn / 4, whole.bounds[0] + turn, turn / 4)):
            # The ellipsoid is a squashed sphere, on which no way is shorter than its angle times b.
            angle = float(metric.short_of(radius / weight)) / metric.geod.b
            triangle = 6 * math.atan2(1, math.sqrt(3) * math.cos(angle)) - math.pi
            if angle < (math.pi if count < 2 else math.pi / 2) and (2 * count - 4) * triangle < 4 * math.pi:
                return True
    return False


def _disc_area(metric: Metric, reach: float) -> float:
    """At most: the ellipsoid is nowhere flatter than at its poles."""
    if metric.geod is None:
        return math.pi * reach**2
    flattest = metric.geod.a**2 / metric.geod.b
    return math.pi * (2 * flattest * math.sin(min(reach / flattest, math.pi) / 2)) ** 2
