from itertools import count

import pytest
from shapely.geometry import box

from pcenter_core import StoppedError, drawing, evaluate

REGION = box(10, 40, 20, 50)
SITES = [(11 + x, 41 + 2 * y) for x in range(8) for y in range(4)]
WORK = {
    "evaluate": lambda **options: evaluate(REGION, SITES, reach=0.5, **options).covered_share,
    "zones": lambda **options: drawing.zones(REGION, SITES, **options)[0].area,
    "uncovered": lambda **options: drawing.uncovered(REGION, SITES, 0.5, **options).area,
    "shortfall": lambda **options: drawing.shortfall(REGION, SITES, 0.5, **options)[1],
}


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
@pytest.mark.parametrize("name", WORK)
def test_work_stops_part_way_and_leaves_the_next_call_alone(name, crs):
    asked = count()
    whole = WORK[name](crs=crs, should_stop=lambda: next(asked) < 0)
    checks = next(asked)
    assert checks > 2
    asked = count()
    with pytest.raises(StoppedError):
        WORK[name](crs=crs, should_stop=lambda: next(asked) >= checks // 2)
    assert next(asked) == checks // 2 + 1
    assert WORK[name](crs=crs) == whole
