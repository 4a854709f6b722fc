import json
from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize
from shapely.geometry import MultiPoint, Point, box

from pcenter_core import PCenterError, Stepper, solve
from pcenter_core.clock import Clock
from pcenter_core.stepping.finite import small_circles
from tests.pcenter_core.dense import countries, reproject

STRIP = box(0, 0, 4, 1)
STRIP_OPTIMUM = np.hypot(1, 0.5)
CORNERS = [(0, 0), (0, 1), (4, 0), (4, 1)]


def one_center(points):
    """By a general optimiser, so that no geometry is shared with the code under test."""
    room = {"type": "ineq", "fun": lambda z: z[2] - ((points - z[:2]) ** 2).sum(axis=1)}
    found = minimize(lambda z: z[2], [*points.mean(axis=0), 100], constraints=room, tol=1e-13)
    return np.linalg.norm(points - found.x[:2], axis=1).max()


def by_trying_every_split(points, p):
    masks = list(product([False, True], repeat=len(points)))
    radius = {mask: one_center(points[list(mask)]) if sum(mask) > 1 else 0 for mask in masks}
    splits = product(range(p), repeat=len(points))
    return min(max(radius[tuple(group == own for group in split)] for own in range(p)) for split in splits)


def stepped(demand=STRIP, p=2, steps=3, **options):
    stepper = Stepper(demand, p, **options)
    for _ in range(steps):
        stepper.step()
    return stepper


@pytest.mark.parametrize(
    "points",
    [
        np.column_stack([[0, 1, 3, 4, 7, 8, 9.5], [0, 1, 3, 4, 7, 8, 9.5]]),
        np.column_stack([np.cos(np.arange(7) * 2 * np.pi / 7), np.sin(np.arange(7) * 2 * np.pi / 7)]),
        np.array([(0, 0), (0, 0), (1, 0), (1, 1), (0, 1), (1, 1), (3, 3)], dtype=float),
        np.random.default_rng(1).random((7, 2)),
    ],
    ids=["collinear", "cocircular", "repeated", "random"],
)
@pytest.mark.parametrize("p", [1, 2, 3])
def test_finite_demand_ends_at_the_exact_optimum(points, p):
    optimum = by_trying_every_split(points, p)
    stepper = Stepper(MultiPoint(points), p)
    statuses = [stepper.step().status for _ in range(len(points))]
    assert statuses[-1] == "optimal"
    for result in (stepper.result, solve(MultiPoint(points), p, gap=0)):
        assert result.status == "proven"
        assert [result.lower_bound, result.radius] == pytest.approx([optimum, optimum], rel=1e-6)


def test_circles_leave_out_obtuse_triples_and_those_above_the_bound():
    acute, obtuse = np.array([(0, 0), (2, 0), (1, 1.5)]), np.array([(0, 0), (2, 0), (1, 0.5)])
    assert len(small_circles(acute, 9, Clock())[1]) == 3 + 3 + 1
    assert len(small_circles(obtuse, 9, Clock())[1]) == 3 + 3
    assert small_circles(acute, 0.95, Clock())[1] == pytest.approx([0, 0, 0, *[np.hypot(1, 1.5) / 2] * 2])


@pytest.mark.parametrize("solver", ["auto", "highs", "pulp"])
def test_a_step_solves_its_relaxation_and_finds_the_farthest_point(solver):
    step = Stepper(STRIP, 2, solver=solver).step(CORNERS)
    assert step.status == "solved"
    assert np.sort(step.centers, axis=0) == pytest.approx(np.array([(0, 0.5), (4, 0.5)]))
    assert step.relaxed_radius == pytest.approx(0.5)
    assert step.lower_bound == pytest.approx(np.sqrt(2 / np.pi))  # area proves more than four corners do
    assert step.suggestion[0] == pytest.approx(2)
    assert step.error == pytest.approx(100 * (step.radius - step.lower_bound) / step.lower_bound)
    assert step.covering_problems > 1
    assert step.largest_matrix[0] <= 4 < step.largest_matrix[1] + 2


def test_the_bounds_close_around_the_optimum():
    steps = stepped(steps=14).steps
    assert [len(step.points) for step in steps[:3]] == [4, 5, 6]
    assert all(step.lower_bound <= STRIP_OPTIMUM <= step.radius for step in steps)
    assert (np.diff([[-step.lower_bound, step.radius] for step in steps], axis=0) <= 1e-12).all()
    assert steps[-1].error < 2


def test_the_answer_for_one_center_fewer_gives_the_first_upper_bound():
    fewer = solve(STRIP, 2)
    assert Stepper(STRIP, 3, start=fewer.centers).result.radius <= fewer.radius * (1 + 1e-12)


def test_clicks_are_told_apart():
    stepper = Stepper(STRIP, 2)
    assert stepper.locate((0.1, 0.5)).kind == "uncovered"
    stepper.step(CORNERS)
    assert stepper.locate((0.1, 0.5)).kind == "covered"
    near, far = stepper.locate((2, 1.05), 0.1), stepper.locate((2, 3), 0.1)
    assert (near.kind, near.point) == ("uncovered", (2, 1))
    assert (far.kind, far.distance) == ("outside", 2)


def test_a_point_outside_the_demand_is_refused_and_nothing_is_lost():
    stepper = stepped()
    before = stepper.to_dict()
    with pytest.raises(PCenterError, match="outside the demand"):
        stepper.step([(9, 9)])
    assert stepper.to_dict() == before


def test_undo_restores_everything():
    stepper = stepped()
    before = stepper.to_dict()
    stepper.step()
    stepper.undo()
    assert stepper.to_dict() == before


def test_too_many_cuts_keeps_both_bounds_and_offers_another_relaxation():
    stepper = stepped()
    last, hard = stepper.steps[-1], stepper.step(time_limit=0)
    assert (hard.status, hard.radius, hard.lower_bound) == ("too hard", last.radius, last.lower_bound)
    other = stepper.different_relaxation()
    assert other.status == "solved"
    assert len(other.points) < len(hard.points)
    assert last.lower_bound <= other.lower_bound <= STRIP_OPTIMUM


def test_the_automatic_solver_takes_over_and_hands_back():
    stepper = stepped()
    points, bound = stepper.points, stepper.result.lower_bound
    stopped = stepper.finish(should_stop=lambda: True)
    assert (stopped.status, stopped.lower_bound) == ("stopped", pytest.approx(bound))
    assert stepper.step().status == "solved"
    assert stepper.finish(gap=0.005).radius == pytest.approx(STRIP_OPTIMUM, rel=0.005)
    assert stepper.steps[-1].error <= 0.5
    assert (stepper.points[: len(points)] == points).all()


def test_what_if_measures_any_centers_and_keeps_the_better():
    stepper = Stepper(STRIP, 2)
    assert stepper.offer([(1, 0.5), (3, 0.5)]).radius == pytest.approx(STRIP_OPTIMUM)
    assert stepper.offer([(0, 0), (1, 0)]).radius == pytest.approx(np.hypot(3, 1))
    assert stepper.result.radius == pytest.approx(STRIP_OPTIMUM)


def test_a_change_drops_exactly_the_bounds_that_it_makes_false():
    stepper = stepped(steps=10)
    before = stepper.result
    more_demand = stepper.changed([STRIP, Point(9, 0.5)], 2).result
    assert more_demand.lower_bound == pytest.approx(before.lower_bound)
    assert more_demand.radius > 5
    assert stepper.changed(STRIP, 1).result.lower_bound >= before.lower_bound * (1 - 1e-9)
    more_centers = stepper.changed(STRIP, 4).result
    assert more_centers.lower_bound <= np.sqrt(0.5)
    assert more_centers.radius <= before.radius * (1 + 1e-9)
    less_demand = stepper.changed(box(0, 0, 2, 1), 2)
    assert less_demand.result.lower_bound <= np.sqrt(0.5)
    assert less_demand.points[:, 0].max() <= 2


def test_points_follow_the_demand_into_another_crs():
    israel = countries()["Israel"]
    stepper = stepped(israel, crs="EPSG:4326")
    moved = stepper.changed(reproject(israel, 4326, 32636), 2, crs="EPSG:32636")
    assert len(moved.points) == len(stepper.points)
    assert moved.result.radius == pytest.approx(stepper.result.radius, rel=1e-3)


def test_a_stored_dialogue_goes_on_as_if_never_closed():
    stepper = stepped()
    resumed = Stepper.from_dict(json.loads(json.dumps(stepper.to_dict())), STRIP)
    assert resumed.to_dict() == stepper.to_dict()
    assert resumed.step().suggestion == stepper.step().suggestion


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
def test_stored_steps_outlive_another_order_of_vertices_but_not_more_demand(crs):
    stored = stepped(crs=crs).to_dict()
    resumed = Stepper.from_dict(stored, box(0, 0, 4, 1, ccw=False), crs=crs).to_dict()
    assert resumed["demand"] != stored["demand"] and resumed["steps"] == stored["steps"]
    for other in (box(-0.001, 0, 4.001, 1), box(0.001, 0, 4, 1)):
        assert Stepper.from_dict(stored, other, crs=crs).steps == ()


def test_a_stored_bound_does_not_outlive_its_demand():
    assert Stepper.from_dict(stepped().to_dict(), box(0, 0, 1, 1)).result.lower_bound <= 0.5591


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"format": 2}, "newer"),
        ({"steps": []}, "damaged"),
        ({"positions": [{}]}, "damaged"),
        ({"p": None}, "damaged"),
    ],
)
def test_a_damaged_or_newer_store_is_refused(damage, message):
    with pytest.raises(PCenterError, match=message):
        Stepper.from_dict({**stepped().to_dict(), **damage}, STRIP)


def test_the_radius_on_the_ground_never_rises_from_step_to_step():
    stepper = stepped(countries()["Poland"], p=3, crs="EPSG:4326")
    stepper.finish(gap=0.05)
    stepper.step()
    stepper.finish(should_stop=lambda: True)
    radii = [step.radius for step in stepper.steps]
    assert radii == sorted(radii, reverse=True)
