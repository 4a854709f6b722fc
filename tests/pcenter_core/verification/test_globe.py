import math
from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod
from shapely.geometry import LineString, MultiPoint, box

from pcenter_core import most_covered
from pcenter_core.verification import verify, verify_result
from tests.pcenter_core.verification.forging import without_centers
from tests.pcenter_core.verification.test_bound import assert_proves_exactly, fate

WGS84, GEOD = "EPSG:4326", Geod(ellps="WGS84")
GLOBE, POLES = box(-180, -90, 180, 90), [(0, 90), (0, -90)]
QUARTER = GEOD.inv(0, 0, 0, 90)[2]


@pytest.mark.parametrize(
    ("demand", "centers", "radius", "backups"),
    [
        (GLOBE, POLES, QUARTER, 0),
        (GLOBE, POLES * 2, QUARTER, 1),
        (GLOBE, POLES, 2 * QUARTER, 1),
        (GLOBE, [(10, 20)], 2 * QUARTER, 0),
        (GLOBE, [(0, 0), (180, 0)], math.pi / 2 * GEOD.a, 0),
        (box(-180, 0, 180, 90), POLES[:1], QUARTER, 0),
        (box(120, -60, 290, -10), POLES[:1], GEOD.inv(0, 90, 0, -60)[2], 0),
    ],
)
def test_a_radius_beyond_a_quarter_of_the_globe(demand, centers, radius, backups):
    for factor, status in [(1, "confirmed"), (1 - 1e-5, "rejected")]:
        assert verify(demand, centers, radius * factor, 0, crs=WGS84, backups=backups).status == status


@pytest.mark.parametrize(("radius", "count"), [(1.3e7, 4), (1.6e7, 9)])
def test_a_witness_all_round_the_globe(radius, count):
    """Its widest gap is about the south pole, so the north pole is the best place."""
    rim = GEOD.fwd(0, 90, 180, radius)[1]
    rings = [(rim, count), *((lat, 8) for lat in np.arange(rim + 40, 90, 40))]
    witness = [(lon, lat) for lat, points in rings for lon in np.linspace(-180, 180, points, False)]
    assert_proves_exactly(radius, MultiPoint(witness), witness, 1, crs=WGS84)


def test_a_band_between_two_circles_holds_a_center():
    assert fate(GLOBE, 1.05 * QUARTER, POLES, 1, crs=WGS84) == "rejected"
    assert fate(GLOBE, 0.999 * QUARTER, POLES, 1, crs=WGS84) == "confirmed"


def test_caps_are_smaller_than_flat_circles():
    assert fate(GLOBE, 0.99 * QUARTER, None, 2, crs=WGS84) == "confirmed"
    assert fate(GLOBE, 1.0001 * QUARTER, None, 2, crs=WGS84) == "rejected"


SCATTER = np.random.default_rng(0).uniform(-1, 1, (4000, 2)) * [180, 80]
SHARES = {
    "an ocean": (box(130, -60, 285, 60), 3e6, {"excluded": box(170, -40, 250, 40), "existing": [(-150, 0)]}),
    "a mixture": (
        [box(-180, -90, 180, -50), box(100, 0, 200, 40), LineString([(-120, 10), (20, 85)])],
        3e6,
        {"population": [3, 2, 1], "weights": [1, 1.5, 1], "candidates": SCATTER[:30]},
    ),
    "the graticule": ([LineString([(-180, 0), (180, 0)]), LineString([(180, -90), (180, 90)])], 3e6, {}),
    "a crowd": (MultiPoint(SCATTER), 3e6, {}),
}


def unconfirmed(demand, result, **options):
    checks = verify_result(demand, result, crs=WGS84, time_limit=math.inf, **options).checks
    return {check.name: check.status for check in checks if check.status != "confirmed"}


@pytest.mark.parametrize("name", SHARES)
def test_a_share_of_a_wide_population_is_confirmed_and_neither_end_can_be_forged(name):
    demand, reach, options = SHARES[name]
    result = most_covered(demand, 2, reach, crs=WGS84, gap=0.15, time_limit=math.inf, **options)
    assert "graticule" in str(result.certificate)
    assert unconfirmed(demand, result, **options) == {}
    more = replace(result, covered_share=result.covered_share + 1e-3)
    assert unconfirmed(demand, more, **options) == {"share": "rejected"}
    hidden = without_centers(result, share_upper_bound=0.97 * result.covered_share)
    assert unconfirmed(demand, hidden, **options) == {"upper bound": "rejected"}


@pytest.mark.parametrize("center", [(0, 90), (179, 10), (-30, -70), (40, 0)])
@pytest.mark.parametrize("angle", [0.3, math.pi / 2, 2.9])
def test_the_share_of_a_cap_on_a_sphere(center, angle):
    sphere, share = "+proj=longlat +R=1000000", (1 - math.cos(angle)) / 2
    result = most_covered(GLOBE, 0, 1e6 * angle, crs=sphere, existing=[center], gap=1, time_limit=0.01)
    for excess, status in [(0, "confirmed"), (2e-5, "rejected")]:
        claimed = replace(result, covered_share=share + excess, share_upper_bound=1.0)
        assert verify_result(GLOBE, claimed, crs=sphere, existing=[center]).status == status


@pytest.mark.parametrize("site", [(0, 90), (180, -35), (20, 80)])
@pytest.mark.parametrize("angle", [0.2, 2.0])
def test_full_prices_prove_the_share_of_one_cap_and_no_less(site, angle):
    options, share = {"crs": "+proj=longlat +R=1000000", "candidates": [site]}, (1 - math.cos(angle)) / 2
    layer = {"weight": 1, "columns": [0, 1], "rows": [0, 0], "prices": [1, 1]}
    prices = {"whole_price": 1, "graticule": {"side": 180, "layers": [layer]}}
    certificate = {"bound": {"share_prices": prices}}
    result = most_covered(GLOBE, 1, 1e6 * angle, gap=1, time_limit=0.01, **options)
    result = replace(
        result, centers=result.centers[:0], chosen=None, covered_share=0, certificate=certificate
    )
    for factor, status in [(1.05, "confirmed"), (0.95, "rejected")]:
        claimed = replace(result, share_upper_bound=factor * share)
        assert verify_result(GLOBE, claimed, **options).status == status
