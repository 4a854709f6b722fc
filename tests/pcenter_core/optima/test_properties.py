"""What must hold on any region."""

import numpy as np
import pytest
from scipy.optimize import minimize
from shapely import affinity
from shapely.geometry import GeometryCollection, LineString, MultiPoint, Point, Polygon

from pcenter_core import Stepper, solve, tradeoff
from pcenter_core.verification import verify
from tests.pcenter_core import dense

GAP = 0.02
SEEDS = range(8)


def random_region(seed):
    """Overlapping stars with holes, and for some seeds a line and points."""
    rng = np.random.default_rng(seed)
    found = []
    for middle in rng.uniform(0, 6, (rng.integers(1, 4), 2)):
        angles = (np.arange(9) + rng.uniform(0, 1, 9)) * 2 * np.pi / 9
        spokes = np.column_stack([np.cos(angles), np.sin(angles)]) * rng.uniform(1, 3, (9, 1))
        found.append(Polygon(middle + spokes).difference(Point(middle).buffer(rng.uniform(0.1, 0.9), 2)))
    extras = [LineString(rng.uniform(0, 8, (3, 2))), MultiPoint(rng.uniform(-2, 8, (3, 2)))]
    return found + extras[: seed % 3], 2 + seed % 4


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_is_uncovered_and_the_witness_holds(seed, crs):
    demand, p = random_region(seed)
    result = solve(demand, p, crs=crs, gap=GAP, seed=seed)
    assert result.status == "proven"
    dense.assert_true_radius(result, demand, crs, along=10_000)
    verdict = verify(demand, result.centers, result.radius, result.lower_bound, result.witness, p=p, crs=crs)
    assert verdict.status == "confirmed", verdict


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_no_other_placement_beats_the_bound(seed):
    demand, p = random_region(seed)
    result = solve(demand, p, gap=GAP)
    # The witness is demand, so a rival that covers it with less would at least void the proof.
    points = result.witness if len(result.witness) else dense.sample(demand)
    rng = np.random.default_rng(seed)

    def radius(centers):
        return dense.distance_table(points, centers, None).min(axis=1).max()

    starts = [result.centers, *(rng.choice(points, len(result.centers)) for _ in range(5))]
    rivals = [minimize(radius, start.ravel(), method="Nelder-Mead").fun for start in starts]
    rivals.append(solve(demand, p, gap=GAP / 2, seed=seed + 1).radius)
    assert min(rivals) >= result.lower_bound


@pytest.mark.parametrize(
    ("scale", "angle", "shift"), [(1, 0, 3e6), (1, 73, 0), (1e-4, 0, 0), (2500, 201, -4e5)], ids=str
)
@pytest.mark.parametrize("seed", SEEDS[:3])
@pytest.mark.slow
def test_moving_turning_and_scaling_do_the_same_to_the_bracket(seed, scale, angle, shift):
    demand, p = random_region(seed)
    moved = affinity.scale(affinity.rotate(GeometryCollection(demand), angle), scale, scale)
    moved = affinity.translate(moved, shift, -shift)
    dense.assert_same_answer(solve(moved, p, gap=GAP), solve(demand, p, gap=GAP), GAP, scale)


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_every_bracket_on_the_way_is_true(seed):
    demand, p = random_region(seed)
    seen = []
    stopped = solve(demand, p + 6, gap=1e-4, on_progress=seen.append, should_stop=lambda: len(seen) >= 3)
    assert stopped.status == "stopped"
    assert stopped.radius <= min(result.radius for result in seen)
    for result in [*seen, stopped]:
        claims = result.centers, result.radius, result.lower_bound, result.witness
        assert verify(demand, *claims, p=p + 6).status == "confirmed"


@pytest.mark.parametrize("seed", SEEDS[:3])
@pytest.mark.slow
def test_the_radius_never_rises_with_p(seed):
    demand, _ = random_region(seed)
    results = tradeoff(demand, range(1, 13), time_limit=0.5)
    radii = [result.radius for result in results]
    assert radii == sorted(radii, reverse=True)
    for result in results:
        claims = result.centers, result.radius, result.lower_bound, result.witness
        assert verify(demand, *claims, p=result.p).status == "confirmed"


def test_the_proof_for_many_centers_holds():
    demand, _ = random_region(0)
    seen = []
    result = solve(demand, 25, on_progress=seen.append, should_stop=lambda: seen and seen[-1].gap < 0.15)
    assert len(result.witness) > 26
    verdict = verify(demand, result.centers, result.radius, result.lower_bound, result.witness, p=25)
    assert verdict.status == "confirmed", verdict


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
@pytest.mark.slow
def test_stepping_keeps_a_true_bracket_through_every_change(crs):
    demand, p = random_region(5)
    stepper = Stepper(demand, p, crs=crs)
    for kept, count in [(demand, p), (demand, p - 1), (demand[1:], p - 1), (demand, p), (demand[:1], p + 1)]:
        stepper = stepper.changed(kept, count, crs=crs)
        results = [stepper.result]
        for _ in range(6):
            stepper.step()
        results.append(stepper.result)
        stepper.undo()
        for result in [*results, stepper.result]:
            claims = result.centers, result.radius, result.lower_bound, result.witness
            assert verify(kept, *claims, p=count, crs=crs).status == "confirmed"
