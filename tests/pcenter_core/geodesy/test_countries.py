import pytest

from pcenter_core import solve
from pcenter_core.verification import verify
from tests.pcenter_core import dense

WGS84 = "EPSG:4326"
COUNTRY_COUNT = 240


@pytest.mark.slow
@pytest.mark.countries
@pytest.mark.parametrize("number", range(COUNTRY_COUNT))
def test_every_country_gets_a_true_bracket(number):
    assert len(dense.countries()) == COUNTRY_COUNT
    name, country = sorted(dense.countries().items())[number]
    result = solve(country, 3, crs=WGS84, gap=0.25, time_limit=1)
    dense.assert_true_radius(result, country, WGS84, along=2000, across=15)
    verdict = verify(
        country, result.centers, result.radius, result.lower_bound, result.witness, p=3, crs=WGS84
    )
    assert verdict.status == "confirmed", (name, verdict)
    assert result.lower_bound > 0, name
