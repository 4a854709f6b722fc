"""The targets and their groups by their names on the command line, in the order in which they run."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from . import control, globe, hundreds, means, placements, proofs, rivals, sizes, standards, travel
from .target import Selection, Target


class Group(NamedTuple):
    """A row of the summary, which quotes these `columns` from the last case of the first target."""

    title: str
    columns: tuple[str, ...]
    targets: dict[str, Callable[[Selection], Target]]


GROUPS = {
    "travel": Group(
        "Roads and matrices",
        ("Answer", "Time"),
        {
            "coquimbo": travel.coquimbo,
            "networks": travel.large_networks,
            "pmed": travel.pmed,
            "spopt-matrix": travel.against_spopt,
        },
    ),
    "standards": Group(
        "Shares, backups and capacities",
        ("Answer", "Time"),
        {"shares": standards.shares, "backups": standards.backups, "capacities": standards.capacities},
    ),
    "mean": Group(
        "The least mean",
        ("Answer", "Time"),
        {
            "mean-regions": means.regions,
            "mean-pmed": means.pmed,
            "mean-points": means.point_sets,
            "mean-spopt": means.against_spopt,
            "mean-fasterpam": means.against_fasterpam,
        },
    ),
    "globe": Group(
        "The globe",
        ("Answer", "Time"),
        {"world-map": globe.world_map, "worldwide": globe.worldwide, "caps": globe.caps},
    ),
    "hundreds": Group(
        "Many centers and candidates",
        ("Answer", "Time"),
        {
            "centers": hundreds.many_centers,
            "verifying": hundreds.verifying,
            "candidates": hundreds.many_candidates,
            "hardest": hundreds.hard_proofs,
            "earlier": hundreds.against_earlier,
        },
    ),
    "proofs": Group(
        "Proofs on areas and points",
        ("Gap", "Time"),
        {
            "countries": proofs.countries,
            "square-disk": proofs.square_and_disk,
            "points": proofs.point_sets,
            "sirens": proofs.sirens,
        },
    ),
    "sizes": Group(
        "Large inputs, and Stop",
        ("Gap", "Time", "Memory"),
        {"vertices": sizes.vertices, "houston": sizes.houston, "stop": control.stop},
    ),
    "rivals": Group(
        "Against other methods",
        ("Our radius", "Its true radius", "Its time"),
        {
            "spopt": rivals.against_spopt,
            "loop": rivals.against_paper_loop,
            "paper": rivals.paper_table,
            "voronoi": rivals.against_voronoi,
            "spopt-300": rivals.against_finer_spopt,
        },
    ),
    "records": Group(
        "Published records",
        ("Against the record",),
        {"shape-records": placements.shape_records, "circle-records": placements.circle_records},
    ),
}
TARGETS = {name: make for group in GROUPS.values() for name, make in group.targets.items()}
