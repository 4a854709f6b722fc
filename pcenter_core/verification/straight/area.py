"""Is the demand too large for so many circles?"""

from __future__ import annotations

import math
from collections import defaultdict

from shapely.ops import unary_union

from ...geodesy.measures import ground_area
from ..ground.pieces import Pieces
from ..ground.survey import TOLERANCE, Survey


def area_exceeds(survey: Survey, demand: Pieces, count: float, radius: float) -> bool:
    """Whether the polygons of one weight, or all at the least weight, are larger than so many discs."""
    groups = defaultdict(list)
    for polygon, weight in demand.polygons:
        groups[weight].append(polygon)
    if len(groups) > 1:
        groups[min(groups)] = [polygon for polygon, _ in demand.polygons]
    for weight, members in sorted(groups.items()):
        survey.clock.check()
        # On the ellipsoid a disc is smaller still.
        reach = max(radius / weight * (1 - TOLERANCE) - survey.slack, 0)
        if (
            ground_area(survey.frame, survey.sheet.lay([unary_union(members)])[0])
            > count * math.pi * reach**2
        ):
            return True
    return False
