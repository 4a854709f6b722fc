"""Is the demand too large for so many circles?"""

from __future__ import annotations

import math
from collections import defaultdict

from shapely.geometry import box
from shapely.ops import unary_union

from ...geodesy.measures import ground_area
from ..ground.pieces import Pieces
from ..ground.survey import Survey


def area_exceeds(survey: Survey, demand: Pieces, count: float, radius: float) -> bool:
    """Whether the polygons of one weight, or all at the least weight, are larger than so many discs."""
    groups = defaultdict(list)
    for polygon, weight in demand.polygons:
        groups[weight].append(polygon)
    if len(groups) > 1:
        groups[min(groups)] = [polygon for polygon, _ in demand.polygons]
    for weight, members in sorted(groups.items()):
        survey.clock.check()
        area = ground_area(survey.frame, survey.sheet.lay([unary_union(members)])[0])
        if area > count * _disc_area(survey, float(survey.short_of(radius / weight))):
            return True
    return False


def globe_exceeds(survey: Survey, demand: Pieces, count: int, radius: float) -> bool:
    """Whether the polygons of one weight are the whole globe, and so many sites cannot cover that.

    Sites that cover a sphere split it into 2n - 4 triangles, none larger than the equilateral one in a cap.
    """
    if survey.geod is None or not survey.frame.is_angular:
        return False
    turn = survey.frame.full_turn
    for weight in {weight for polygon, weight in demand.polygons if polygon.bounds[3] >= turn / 4}:
        survey.clock.check()
        whole = unary_union([polygon for polygon, own in demand.polygons if own == weight])
        if whole.covers(box(whole.bounds[0], -turn / 4, whole.bounds[0] + turn, turn / 4)):
            # The ellipsoid is a squashed sphere, on which no way is shorter than its angle times b.
            angle = float(survey.short_of(radius / weight)) / survey.geod.b
            triangle = 6 * math.atan2(1, math.sqrt(3) * math.cos(angle)) - math.pi
            if angle < (math.pi if count < 2 else math.pi / 2) and (2 * count - 4) * triangle < 4 * math.pi:
                return True
    return False


def _disc_area(survey: Survey, reach: float) -> float:
    """At most: the ellipsoid is nowhere flatter than at its poles."""
    if survey.geod is None:
        return math.pi * reach**2
    flattest = survey.geod.a**2 / survey.geod.b
    return math.pi * (2 * flattest * math.sin(min(reach / flattest, math.pi) / 2)) ** 2
