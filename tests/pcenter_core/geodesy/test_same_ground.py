"""No bracket depends on where on the globe a study lies, or on how its coordinates are written."""

import numpy as np
import pytest

from pcenter_core import solve
from pcenter_core.verification import verify
from tests.pcenter_core import disguises
from tests.pcenter_core.disguises import GAP, MERCATOR, WGS84


def verified_bracket(layers, p, crs):
    demand, weights = zip(
        *(row for name in ("region", "road", "towns", "overlap") for row in layers.get(name, ()))
    )
    options = {"crs": crs, "weights": weights}
    for role in {"allowed", "excluded", "existing", "candidates"} & set(layers):
        options[role] = [geometry for geometry, _ in layers[role]]
    result = solve(demand, p, gap=GAP, time_limit=120, **options)
    verdict = verify(
        demand, result.centers, result.radius, result.lower_bound, result.witness, p=p, **options
    )
    assert verdict.status == "confirmed", verdict
    return result.lower_bound, result.radius


@pytest.mark.parametrize("seed", range(12))
def test_a_study_in_disguise_has_the_same_bracket(seed):
    rng = np.random.default_rng(seed)
    study, longitude = disguises.draw_study(rng), disguises.draw_longitude(rng)
    crs = (WGS84, MERCATOR, WGS84, f"+proj=laea +lon_0={longitude} +datum=WGS84")[seed % 4]
    layers = {name: disguises.disguised(rng, rows, longitude, crs) for name, rows in study.layers.items()}
    disguises.assert_same_bracket(
        verified_bracket(layers, study.p, crs), verified_bracket(study.layers, study.p, WGS84)
    )
