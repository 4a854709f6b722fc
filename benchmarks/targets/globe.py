"""Demand that is too wide for one plane."""

from __future__ import annotations

from ..cases import Case, Run
from ..inputs.world import country_names
from .target import ROUNDING, Ask, Line, Selection, Target, asking, distance, percent, within

WIDE = ("Canada", "United States of America", "Russia")
# These have distant parts, or lie over a pole or the antimeridian.
SCATTERED = ("France", "Norway", "Antarctica", "Fiji", "Kiribati", "New Zealand", "Netherlands", "Chile")


def world_map(selection: Selection) -> Target:
    every = country_names()
    names = selection.pick(SCATTERED[:1], [*SCATTERED, *every[::30]], every)
    cases = [Case("ours", name, 3) for name in names]
    cases += [Case("ours", name, 5, verified=True) for name in selection.pick((), WIDE, WIDE)]
    return asking(
        "The world map",
        "1% on every feature at p = 3, and on the three widest at p = 5",
        "Natural Earth's countries from QGIS, whole. The sample has scattered ones and every 30th.",
        dict.fromkeys(cases, within(0.01)),
    )


def worldwide(selection: Selection) -> Target:
    cases = [
        Case("ours", "places", 8, verified=True),
        Case("ours", "places-sites", 20, verified=True),
        Case("ours", "places", 8, share=0.9, verified=True),
        Case("ours", "land", 5, verified=True),
        Case("ours", "ocean-from-land", 4, verified=True),
        Case("ours", "globe", 4, verified=True),
    ]
    more = [
        Case("ours", "ocean", 6, verified=True),
        Case("ours", "ocean", 6, backups=1, verified=True),
        Case("ours", "ocean", 4, reach=2_000_000.0, verified=True),
        Case("ours", "globe", reach=6_000_000.0, verified=True),
    ]
    confirmed = Ask("confirmed", lambda run: run.verdict == "confirmed")
    return asking(
        "Worldwide",
        "towns, land, an ocean and the globe solve and verify",
        "Natural Earth's towns, with free sites or at the 500 largest, and its land. The ocean is the water "
        "from 20° E to 120° E and from 60° S to 26° N.",
        dict.fromkeys(selection.pick([], cases, cases + more), confirmed),
    )


def caps(selection: Selection) -> Target:
    def allowed(p: int) -> float:
        return 0.001 if p <= 20 else 0.01

    def read(case: Case, run: Run) -> Line:
        record = selection.records[case.shape, case.p]
        excess, is_true = run.achieved / record - 1, run.lower_bound <= record * (1 + ROUNDING)
        cells = [distance(case, value) for value in (run.achieved, record, run.lower_bound)]
        return Line([*cells, percent(excess, "+")], excess <= allowed(case.p) and is_true)

    every = [p for shape, p in selection.records if shape == "sphere"]
    sample = [p for p in every if p in (12, 20, 50, 130)]
    return Target(
        "Caps on a sphere",
        "within 0.1% of the record, 1% above p = 20",
        "A sphere of radius 6,371 km. The records are from Hardin, Sloane and Smith, and Tarnai and Gáspár, "
        "and no bound may exceed one.",
        ["Radius", "Record", "Lower bound", "Against the record"],
        [(Case("ours", "sphere", p, allowed(p)),) for p in selection.pick(every[:1], sample, every)],
        read,
    )
