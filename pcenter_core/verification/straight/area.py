"""Is the demand too large for so many circles?"""

from __future__ import annotations

import math
from collections import defaultdict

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


def _disc_area(survey: Survey, reach: float) -> float:
    """At most: the ellipsoid is nowhere flatter than at its poles."""
    if survey.geod is None:
        return math.pi * reach**2
    flattest = survey.geod.a**2 / survey.geod.b
    return math.pi * (2 * flattest * math.sin(min(reach / flattest, math.pi) / 2)) ** 2
