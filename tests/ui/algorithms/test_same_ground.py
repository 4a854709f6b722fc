"""Layers meet on the ground, whichever CRS each is in and however it writes its longitudes."""

import numpy as np
import pytest
from shapely.geometry import MultiPolygon, Polygon, box

from pcenter.pcenter_core.geodesy.longitudes import Longitudes
from tests.pcenter_core import disguises
from tests.pcenter_core.disguises import GAP, MERCATOR, WGS84

ISLAND = MultiPolygon([box(179.8, -17, 180, -16.7), box(-180, -17, -179.4, -16.7)])
# In Fiji's own grid, around the whole island. It starts west of the antimeridian.
AROUND_ISLAND = [(2101100, 4044000), (2101100, 3987900), (2208100, 3987900), (2208100, 4044000)]
PACIFIC = box(200, 19, 205, 22)


@pytest.fixture
def package(tmp_path):
    return str(tmp_path / "result.gpkg")


@pytest.fixture
def verified(run, package):
    def solve_and_verify(p=1, gap=1, **given):
        outputs = run("cover", P=p, GAP=gap, TIME_LIMIT=120, PACKAGE=package, **given)
        verdict = run("verify", RESULT=package, **given)
        assert verdict["STATUS"] == "confirmed", verdict["MESSAGE"]
        return outputs["LOWER_BOUND"], outputs["RADIUS"]

    return solve_and_verify


@pytest.fixture
def island(make_layer):
    def parameters(start=0):
        allowed = make_layer(Polygon(np.roll(AROUND_ISLAND, start, axis=0)).wkt, "EPSG:3460")
        return {"INPUT": make_layer(ISLAND.wkt), "ALLOWED": allowed, "INSIDE_REGION": True}

    return parameters


@pytest.mark.parametrize("seed", range(10))
def test_layers_in_disguise_have_the_same_bracket(seed, verified, make_layer):
    rng = np.random.default_rng([seed, 1])
    study = disguises.draw_study(rng)

    def bracket(longitude, systems, write):
        layers = {}
        for name, rows in study.layers.items():
            crs = str(rng.choice(systems))
            shapes, weights = zip(*write(rng, rows, longitude, crs))
            layers[name] = make_layer([shape.wkt for shape in shapes], crs, name, w=list(map(float, weights)))
        given = {"INPUT": layers.pop("region"), "INSIDE_REGION": study.inside_region, "WEIGHT_FIELD": "w"}
        given["MORE_DEMAND"] = [layers.pop(name) for name in ("road", "towns", "overlap") if name in layers]
        given.update({name.upper(): layer for name, layer in layers.items()})
        if study.extent:
            west, south, east, north = study.extent
            longitude -= 360 * np.sign(longitude) * rng.integers(2)
            given["EXTENT"] = f"{west + longitude},{east + longitude},{south},{north} [{WGS84}]"
        return verified(study.p, 100 * GAP, **given)

    longitude = disguises.draw_longitude(rng)
    utm = f"EPSG:{32601 + int((longitude + 180) % 360 // 6)}"
    disguises.assert_same_bracket(
        bracket(longitude, [WGS84, WGS84, MERCATOR, utm], disguises.disguised),
        bracket(0, [WGS84], lambda rng, rows, longitude, crs: rows),
    )


@pytest.mark.parametrize("start", [0, 2])
def test_an_allowed_area_across_the_antimeridian_keeps_all_of_the_island(start, verified, island):
    bound, radius = verified(**island(start))
    assert bound <= 45_747 and radius == pytest.approx(45_747, rel=0.01)


def test_the_bound_of_a_flat_overlay_is_rejected(run, island, package, monkeypatch):
    """The fault of version 1.0.0 stays in force for the check too, which must not inherit it."""
    monkeypatch.setattr(Longitudes, "repeated", lambda self, geometry, over: geometry)
    assert run("cover", P=1, PACKAGE=package, **island())["LOWER_BOUND"] > 65_000
    verdict = run("verify", RESULT=package, **island())
    assert verdict["STATUS"] == "rejected"
    assert "does not prove that no placement with p = 1 beats 65," in verdict["MESSAGE"]


@pytest.mark.parametrize(
    ("role", "area", "radius"),
    [("EXCLUDED", box(-159, 18, -156, 23), 449_200), ("ALLOWED", box(-160, 19, -159, 20), 471_200)],
)
def test_an_area_a_turn_away_limits_the_centers(role, area, radius, verified, make_layer):
    given = {"INPUT": make_layer(PACIFIC.wkt), role: make_layer(area.wkt), "INSIDE_REGION": True}
    assert verified(**given)[1] == pytest.approx(radius, rel=0.01)


@pytest.mark.parametrize("start", range(4))
def test_an_excluded_area_around_the_pole_has_no_gap(start, verified, make_layer):
    ring = np.roll([(-1e5, -1.1e5), (1.2e5, -1e5), (1e5, 1.3e5), (-1e5, 1e5)], start, axis=0)
    cap, excluded = box(-180, 88, 180, 90).wkt, make_layer(Polygon(ring).wkt, "EPSG:3413")
    bound, _ = verified(INPUT=make_layer(cap), EXCLUDED=excluded)
    assert bound == pytest.approx(223_390 + 103_100, rel=0.011)
