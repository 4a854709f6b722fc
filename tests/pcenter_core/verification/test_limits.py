"""Each limit is tested as it was given, whichever way it writes its longitudes."""

import math
import re
from pathlib import Path

import pytest
from shapely.affinity import translate
from shapely.geometry import MultiPolygon, box

from pcenter_core import solve, verification
from pcenter_core.verification import verify

WGS84 = "EPSG:4326"
REGION = box(200, 19, 205, 22)


def statuses(verdict):
    return {check.name: check.status for check in verdict.checks}


@pytest.mark.parametrize(
    ("limits", "fault"),
    [
        ({"excluded": box(-159, 18, -156, 23)}, "in an excluded area"),
        ({"allowed": box(-160, 19, -159, 20)}, "outside the allowed area"),
        ({"inside_region": True, "extent": box(-160, 0, -159, 30)}, "outside the region"),
    ],
)
@pytest.mark.parametrize("x", [202.5, -157.5])
def test_a_center_is_rejected_by_the_limit_that_it_breaks(limits, fault, x):
    assert fault in verify(REGION, [(x, 20.5)], 1e6, 0, crs=WGS84, **limits).checks[0].message
    assert verify(REGION, [(x - 2, 19.5)], 1e6, 0, crs=WGS84, **limits).status == "confirmed"


@pytest.mark.parametrize(("crs", "half"), [(WGS84, 180), ("EPSG:3857", math.pi * 6378137)])
def test_the_antimeridian_is_no_edge_of_an_excluded_area(crs, half):
    step = half / 180
    halves = [box(half - step, 0, half, step), box(-half, 0, step - half, step)]
    verdict = verify(halves, [(half, step / 2)], 1e6, 0, crs=crs, excluded=halves)
    assert statuses(verdict)["centers"] == "rejected"


def test_a_bound_for_half_of_the_permitted_ground_is_rejected():
    west = box(179.8, -17, 180, -16.7)
    island = MultiPolygon([west, box(-180, -17, -179.4, -16.7)])
    result = solve(island, 1, crs=WGS84, allowed=west)
    claims = island, result.centers, result.radius, result.lower_bound, result.witness
    assert (
        verify(*claims, crs=WGS84, inside_region=True, allowed=box(179, -18, 180, -16)).status == "confirmed"
    )
    verdict = verify(*claims, crs=WGS84, inside_region=True, allowed=box(179, -18, 181, -16))
    assert statuses(verdict)["lower bound"] == "rejected"


def test_the_extent_limits_the_demand_but_not_the_extra_points():
    claims, options = (REGION, [(200.5, 20.5)], 180_000, 0), {"crs": WGS84, "extent": box(-170, 0, -159, 30)}
    assert verify(*claims, **options).status == "confirmed"
    assert statuses(verify(*claims, crs=WGS84))["radius"] == "rejected"
    assert statuses(verify(*claims, extra_points=[(204, 20)], **options))["radius"] == "rejected"


def test_ground_that_is_written_twice_proves_no_more():
    square = box(-2, 0, -1, 1)  # as large as a circle of 62.6 km
    for bound, status in [(62_000, "confirmed"), (70_000, "rejected")]:
        assert verify([square, translate(square, 360)], [(-1.5, 0.5)], 1e5, bound, crs=WGS84).status == status


def test_the_verifier_relies_on_none_of_the_solvers_work():
    folder, imported = Path(verification.__file__).parent, set()
    for path in folder.rglob("*.py"):
        dots = len(path.relative_to(folder).parts) + 1
        imported |= set(re.findall(rf"^from \.{{{dots}}}(\w\S*)", path.read_text("utf-8"), re.M))
    basics = {"arrays", "blas", "clock", "errors", "inputs", "result", "translation", "geometry.shapes"}
    ellipsoid = {"geodesy.frame", "geodesy.distances", "geodesy.measures", "geodesy.refining"}
    # The classes that only hold data, and the way to HiGHS and CBC.
    holders = {"spaces.matrix.matrix", "spaces.roads.roads", "covering.needs"}
    # It only suggests prices, and test_tree.py shows that no suggestion changes an answer.
    untrusted = {"covering.dense_prices"}
    assert imported - basics - ellipsoid == holders | untrusted | {"covering"}
