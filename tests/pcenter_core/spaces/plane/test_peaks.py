"""The coverage check against the plain way: clip every Voronoi cell with shapely and look at its corners."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point, Polygon, box
from shapely.ops import unary_union

from pcenter_core import evaluate
from tests.pcenter_core.dense import pieces


def plain_radii(geometries, sites):
    worst = np.zeros(len(geometries))
    for site in sites:
        cell = box(-50, -50, 50, 50)
        for other in sites[(sites != site).any(axis=1)]:
            away = (site - other) / np.linalg.norm(site - other) * 200
            middle, along = (site + other) / 2, np.array([-away[1], away[0]])
            cell &= Polygon([middle - along, middle + along, middle + along + away, middle - along + away])
        for index, geometry in enumerate(geometries):
            for piece in pieces(geometry.intersection(cell)):
                corners = np.array(getattr(piece, "exterior", piece).coords)
                worst[index] = max(worst[index], np.linalg.norm(corners - site, axis=1).max())
    return worst


def ragged(rng, vertices):
    angles = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    radii = 1 + 0.3 * np.sin(rng.integers(2, 9) * angles) + rng.uniform(-1, 1, vertices) / vertices
    shell = Polygon(
        rng.normal(0, 0.5, 2) + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    )
    return shell - unary_union([Point(xy).buffer(0.15, 3) for xy in rng.normal(0, 0.6, (3, 2))])


@pytest.mark.parametrize(
    ("vertices", "count"), [(7, 1), (7, 2), (7, 16), (7, 17), (7, 50), (6500, 3), (1500, 18)]
)
def test_the_radius_is_that_of_the_clipped_cells(vertices, count):
    rng = np.random.default_rng([vertices, count])
    geometries = [
        ragged(rng, vertices),
        ragged(rng, 12),
        LineString(rng.normal(0, 0.5, (4, 2))),
        Point(0.3, 0),
    ]
    sites = rng.uniform(-1.6, 1.6, (count, 2))
    radii = plain_radii(geometries, sites)
    for weights in ([1, 1, 1, 1], *rng.uniform(0.5, 2, (5, 4))):
        expected = max(radii * weights)
        assert evaluate(geometries, sites, weights=weights).radius == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("side", [2, 4, 9])
def test_sites_on_a_grid_are_cocircular_in_fours(side):
    steps = np.linspace(0, 1, side)
    sites = [(x, y) for x in steps for y in steps]
    assert evaluate(box(0, 0, 1, 1), sites).radius == pytest.approx(np.sqrt(0.5) / (side - 1), rel=1e-10)


@pytest.mark.parametrize("count", [5, 21])
def test_collinear_and_repeated_sites(count):
    sites = [(x, 0.5) for x in np.linspace(0, 1, count)] * 2
    assert evaluate(box(0, 0, 1, 1), sites).radius == pytest.approx(
        np.hypot(0.5, 0.5 / (count - 1)), rel=1e-10
    )


def test_tiny_plots_far_apart_keep_their_precision():
    rng = np.random.default_rng(3)
    sites = np.vstack([box(0, 0, 1, 1).exterior.coords, rng.random((9, 2))])
    (expected,) = plain_radii([box(0, 0, 1, 1)], np.unique(sites, axis=0))
    far = [box(0, 0, 1, 1), box(1e6, 0, 1e6 + 1, 1)]
    assert evaluate(far, np.vstack([sites, sites + np.array([1e6, 0])])).radius == pytest.approx(
        expected, rel=1e-6
    )
