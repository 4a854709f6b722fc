"""Backups against enumeration, closed forms and dense samples."""

import math
from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pcenter_core import Matrix, OutOfReachError, PCenterError, Result, fewest, solve, tradeoff
from tests.pcenter_core.dense import distance_table, holds, sample


def least_radius(costs, present, p, backups, may_repeat):
    """`costs` and `present` have a row for each point, and a column for each choice and existing site."""
    count = costs.shape[1]
    choices = (
        combinations_with_replacement(range(count), p)
        if may_repeat
        else combinations(range(count), min(p, count))
    )
    chosen = np.array(list(choices), dtype=int)
    table = np.concatenate([costs[:, chosen], present[:, None].repeat(len(chosen), axis=1)], axis=2)
    return np.sort(table, axis=2)[:, :, backups].max(axis=0).min() if table.shape[2] > backups else math.inf


def service(points, result, crs, backups):
    return np.sort(distance_table(points, np.vstack([result.centers, result.existing]), crs))[:, backups]


def drawn(seed):
    """Points and options in combination, with candidates and existing sites that share places."""
    rng = np.random.default_rng(seed)
    xy, candidates, existing = (
        rng.uniform(0, 20, (count, 2)) + np.array([10, 30]) for count in (9, 7, seed % 4)
    )
    candidates[1], existing[1:2] = candidates[0], existing[:1]
    existing[2:] += 30
    options = {"candidates": candidates, "existing": existing, "backups": int(rng.integers(1, 4))}
    options["weights"] = rng.uniform(1, 2, len(xy)) if rng.random() < 0.5 else np.ones(len(xy))
    if seed % 3 == 0:
        table = rng.integers(1, 30, (len(xy), len(candidates) + len(existing))).astype(float)
        options["travel"] = Matrix(table.T)
    else:
        options["crs"] = "EPSG:4326" if seed % 3 == 1 else None
        table = distance_table(xy, np.vstack([candidates, existing]), options["crs"])
    options["population"] = rng.uniform(1, 9, len(xy)) if rng.random() < 0.5 else None
    options["start"] = xy[[0, 0]] if rng.random() < 0.3 else None
    return (
        [Point(at) for at in xy],
        options,
        *np.hsplit(table * options["weights"][:, None], [len(candidates)]),
    )


@pytest.mark.parametrize("seed", range(12))
def test_every_question_among_candidates_agrees_with_enumeration(seed):
    demand, options, costs, present = drawn(seed)
    backups = options["backups"]
    counts = range(max(backups + 1 - present.shape[1], 0), 9)
    radii = {p: least_radius(costs, present, p, backups, may_repeat=False) for p in counts}
    for result in [
        solve(demand, counts[1], gap=0, **options),
        *tradeoff(demand, counts[::3], gap=0, **options),
    ]:
        reached = np.sort(np.hstack([costs[:, result.chosen], present]))[:, backups].max()
        assert (result.status, result.backups) == ("proven", backups)
        assert len(set(result.chosen)) == len(result.centers) <= result.p
        assert [result.radius, result.lower_bound, reached] == pytest.approx([radii[result.p]] * 3, rel=1e-8)
    reach = radii[counts[2]] * 1.000001
    result = fewest(demand, reach, **options)
    assert result.p == result.p_lower_bound == min(p for p in counts if radii[p] <= reach)
    assert np.sort(np.hstack([costs[:, result.chosen], present]))[:, backups].max() <= reach
    with pytest.raises(OutOfReachError, match=f"cannot have {backups + 1} sites within reach") as refusal:
        fewest(demand, radii[8] * 0.999, **options)
    beyond = np.sort(np.hstack([costs, present]))[:, backups] > radii[8] * 0.999
    assert len(refusal.value.unreachable.geoms) == beyond.sum()


@pytest.mark.parametrize("seed", range(8))
def test_free_centers_on_points_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    xy, existing, backups, p = rng.random((6, 2)), rng.random((seed % 3, 2)), 1 + seed % 2, 3 + seed // 4
    triples = np.array(list(combinations(xy, 3)))
    sides = triples[:, 1:] - triples[:, :1]
    middles = triples[:, 0] + np.linalg.solve(2 * sides, (sides**2).sum(axis=2, keepdims=True))[:, :, 0]
    sites = np.vstack([middles, np.mean(list(combinations_with_replacement(xy, 2)), axis=1)])
    radius = least_radius(*(distance_table(xy, at, None) for at in (sites, existing)), p, backups, True)
    result = solve([Point(at) for at in xy], p, existing=existing, backups=backups, gap=0)
    assert result.status == "proven"
    assert [result.radius, result.lower_bound] == pytest.approx([radius] * 2, rel=1e-8)
    assert service(xy, result, None, backups).max() == pytest.approx(radius, rel=1e-8)


@pytest.mark.parametrize(
    ("demand", "p", "backups", "radius"),
    [
        (box(0, 0, 2, 2), 2, 1, math.sqrt(2)),
        (box(0, 0, 2, 2), 6, 5, math.sqrt(2)),
        (box(0, 0, 8, 2), 4, 1, math.sqrt(5)),
        (LineString([(0, 0), (12, 0)]), 6, 1, 2.0),
        (LineString([(0, 0), (12, 0)]), 8, 2, 3.0),
    ],
)
def test_the_bracket_holds_a_closed_form(demand, p, backups, radius):
    result = solve(demand, p, backups=backups, gap=0.02, time_limit=300)
    assert result.status == "proven"
    assert result.lower_bound <= radius <= result.radius * (1 + 1e-12) <= 1.02 * radius
    assert Result.from_dict(result.to_dict()).backups == backups


def test_a_line_takes_one_row_of_centers_for_each_rank():
    result = fewest(LineString([(0, 0), (11, 0)]), 2, backups=2, time_limit=300)
    assert (result.p, result.p_lower_bound) == (9, 9)


@pytest.mark.parametrize("seed", range(6))
def test_the_radius_on_areas_and_lines_is_that_of_a_dense_sample(seed):
    rng, crs = np.random.default_rng(seed), "EPSG:4326" if seed % 2 else None
    demand = [box(0, 40, 9, 46) - box(3, 42, 5, 44), LineString([(9, 46), (12, 47), (13, 43)]), Point(-1, 47)]
    weights, backups = [1, 1.5, 0.5] if seed % 3 == 0 else [1, 1, 1], 1 + seed // 4
    options = [
        {},
        {"excluded": box(2, 41, 8, 45)},
        {"candidates": rng.uniform(0, 10, (25, 2)) + np.array([0, 39])},
    ][seed // 2]
    existing = [(1, 41), (1, 41)][: seed % 3]
    result = solve(
        demand,
        5,
        crs=crs,
        weights=weights,
        existing=existing,
        backups=backups,
        gap=0.15,
        time_limit=3,
        **options,
    )
    farthest = max(
        w * service(sample(shape, 1500, 60), result, crs, backups).max() for shape, w in zip(demand, weights)
    )
    assert result.lower_bound <= result.radius
    assert farthest <= result.radius <= farthest * 1.02
    assert not holds(options.get("excluded", box(99, 0, 100, 1)), result.centers).any()
    assert result.chosen is None or len(set(result.chosen)) == len(result.centers)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"backups": 2}, "needs 3 sites, but there are only 2: 2 new and 0 existing"),
        ({"backups": 3, "existing": [(0, 0)]}, "needs 4 sites, but there are only 3: 2 new and 1 existing"),
        (
            {"backups": 1, "candidates": [(0, 0), (5, 5)], "allowed": box(-1, -1, 1, 1)},
            "1 permitted candidates",
        ),
        ({"backups": 6}, "backups is 6. Give a whole number from 0 to 5"),
        ({"backups": 0.5}, "whole number"),
    ],
)
def test_too_few_sites_are_refused_with_the_figures(options, message):
    with pytest.raises(PCenterError, match=message):
        solve(box(0, 0, 1, 1), 2, **options)
    with pytest.raises(PCenterError, match=message):
        tradeoff(box(0, 0, 1, 1), [5, 2], **options)


def test_a_matrix_with_too_few_ways_to_a_place_is_refused():
    costs = Matrix([[1, 1], [1, math.inf], [2, math.inf]])
    with pytest.raises(OutOfReachError, match="fewer than 2 permitted sites"):
        solve([Point(0, 0), Point(1, 0)], 2, candidates=[(0, 0), (0, 1), (0, 2)], travel=costs, backups=1)
