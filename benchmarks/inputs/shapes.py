"""The input of each case by its name, and the published figures for it."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from . import files, towns, world
from .shape import LONLAT, ON_A_SPHERE, SPHERE_RADIUS, Shape

DISK_SIDES = 1024
COAST_VERTICES = 500_000
GLOBE = shapely.box(-180, -90, 180, 90)


class Source(NamedTuple):
    """`load` takes the path of any `file` in the data folder, and then the groups of the name's pattern.

    Those groups also fill in the `file` and the `label`.
    """

    load: Callable[..., Shape]
    label: str
    unit: str = "km"
    file: str = ""


def _coast(vertices: str) -> Shape:
    """One island, about 150 km across and ragged at every scale, traced with more or fewer vertices."""
    frequencies = np.arange(1, COAST_VERTICES // 2 + 1)
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, len(frequencies))
    noise = np.fft.irfft(np.r_[0, np.exp(1j * phases) / frequencies**1.4])
    angles = np.linspace(0, 2 * np.pi, COAST_VERTICES, endpoint=False)
    outline = 0.7 * np.exp(0.25 * noise / noise.std() + 1j * angles)[:: COAST_VERTICES // int(vertices)]
    return Shape(shapely.Polygon(np.column_stack([outline.real - 30, outline.imag + 40])), LONLAT)


def _disk() -> Shape:
    """Circumscribed, so that whatever covers it covers the true disk."""
    return Shape(shapely.Point(0, 0).buffer(1 / np.cos(np.pi / DISK_SIDES), quad_segs=DISK_SIDES // 4))


def _network(kind: str, count: str) -> Shape:
    streets = {"city": towns.city, "county": towns.county}[kind](int(count))
    return Shape.along(streets, list(streets.lines))


def _random_points(name: str, count: str, candidates: str = "0") -> Shape:
    return world.random_points(name, int(count), int(candidates))


_COQUIMBO = "roads/coquimbo.gpkg"
# The first pattern that matches a whole name counts.
SOURCES = {
    "square": Source(lambda: Shape(shapely.box(0, 0, 1, 1)), "square", ""),
    "disk": Source(_disk, "disk", ""),
    r"coast-(\d+)": Source(_coast, "a coast of {} vertices"),
    r"(city|county)-(\d+)": Source(_network, "a {} of {} streets", "s"),
    "globe": Source(lambda: Shape(GLOBE, LONLAT), "the globe"),
    "sphere": Source(lambda: Shape(GLOBE, ON_A_SPHERE), "a sphere"),
    "land": Source(world.land, "all land"),
    "ocean": Source(lambda: world.ocean(False), "the Indian Ocean"),
    "ocean-from-land": Source(lambda: world.ocean(True), "the Indian Ocean from land"),
    "(america|cesaro|holes)": Source(files.region, "{}", "", "benchmark_shapes.geojson"),
    "(Dublin)": Source(files.region, "{}", "km", "dublin_ohio.geojson"),
    "(Houston)": Source(files.region, "{}", "km", "houston.geojson"),
    "(usa13509)-sites": Source(lambda path, _: files.point_set(path, True), "{}", "", "{}.csv"),
    "(p654)": Source(lambda path, _: files.point_set(path, False), "{}", "", "tsplib/{}.csv"),
    "(pr439|pr1002|usa13509)": Source(lambda path, _: files.point_set(path, False), "{}", "", "{}.csv"),
    "(u1060|u1817|pcb3038|fl1400|rl5934)": Source(
        lambda path, _: files.point_set(path, True), "{}", "", "tsplib/{}.csv"
    ),
    "places": Source(lambda path: files.places(path, False), "7,343 towns", "km", "places.csv"),
    "places-sites": Source(
        lambda path: files.places(path, True), "7,343 towns from the largest", "km", "places.csv"
    ),
    "Coquimbo": Source(lambda path: files.coquimbo(path, False, False), "Coquimbo", "km", _COQUIMBO),
    "Coquimbo-timed": Source(lambda path: files.coquimbo(path, True, False), "Coquimbo", "s", _COQUIMBO),
    "Coquimbo-zones": Source(
        lambda path: files.coquimbo(path, True, True), "Coquimbo's zones", "s", _COQUIMBO
    ),
    "San-Francisco": Source(files.san_francisco, "San Francisco", "km", "san_francisco"),
    r"(pmed\d+)": Source(lambda path, _: files.pmed(path), "{}", "", "pmed/{}.txt"),
    r"(p\d+-\d+)": Source(lambda path, _: files.capacitated(path), "{}", "", "capacitated/{}.txt"),
    r"(.+)-(\d+)-(\d+)": Source(_random_points, "{1} points of {0}, {2} candidates"),
    r"(.+)-(\d+)": Source(_random_points, "{1} points of {0}"),
    "(.+)-plane": Source(lambda name: Shape(world.country(name).in_plane()), "{} in the plane"),
    "(.+)": Source(world.country, "{}"),
}
# Files of published figures, and how a row of each gives the shape, p and the figure.
Records = dict[str, Callable[[dict[str, str]], tuple[str, str, Any]]]
RADII: Records = {
    "records.csv": lambda row: (row["shape"], row["p"], row["radius"]),
    "tsplib/best_known.csv": lambda row: (row["instance"], row["p"], row["radius"]),
    "pmed/optima.csv": lambda row: (row["instance"], row["p"], row["vertex_radius"]),
    "capacitated/optima.csv": lambda row: (row["file"].removesuffix(".txt"), row["p"], row["radius"]),
    "sphere.csv": lambda row: ("sphere", row["n"], SPHERE_RADIUS * np.radians(float(row["radius_degrees"]))),
}
TOTALS: Records = {
    "pmed/optima.csv": lambda row: (row["instance"], row["p"], row["median_total"]),
    "tsplib/median.csv": lambda row: (
        row["instance"].replace("usa13509", "usa13509-sites"),
        row["p"],
        row["best_total"],
    ),
    "tsplib/weber.csv": lambda row: (row["instance"], row["p"], row["best_total"]),
}
DATA_FILES = [
    *(RADII | TOTALS),
    *dict.fromkeys(source.file.format("*") for source in SOURCES.values() if source.file),
]


def is_available(name: str, data: Path | None) -> bool:
    source, groups = _source(name)
    return not source.file or (data is not None and (data / source.file.format(*groups)).exists())


def load_shape(name: str, data: Path | None) -> Shape:
    source, groups = _source(name)
    path = [(data or Path()) / source.file.format(*groups)] if source.file else []
    return source.load(*path, *groups)


def label_of(name: str) -> str:
    source, groups = _source(name)
    return source.label.format(*(f"{int(group):,}" if group.isdigit() else group for group in groups))


def unit_of(name: str) -> str:
    return _source(name)[0].unit


def load_records(data: Path | None, records: Records) -> dict[tuple[str, int], float]:
    """The best published figure for each shape and p."""
    found = {data / file: read for file, read in records.items() if data and (data / file).exists()}
    rows = (read(row) for path, read in found.items() for row in files.table(path))
    return {(shape, int(p)): float(figure) for shape, p, figure in rows}


def _source(name: str) -> tuple[Source, tuple[str, ...]]:
    matches = ((source, re.fullmatch(pattern, name)) for pattern, source in SOURCES.items())
    return next((source, match.groups()) for source, match in matches if match)
