"""Service zones where each feature goes whole to one site, which need not be the nearest on the map."""

from __future__ import annotations

import numpy as np

from ...pcenter_core.internal import (
    Demand,
    Frame,
    Longitudes,
    Zone,
    clean_geometries,
    ground_area,
    ground_length,
)
from ..answers.answer import Answer
from ..inputs.request import Inputs


def assigned_zones(inputs: Inputs, answer: Answer) -> list[Zone]:
    """One for each site, the existing ones first. There are none until the answer is allocated."""
    assigned, distances = answer.outcome.assigned, answer.outcome.distances
    if assigned is None or distances is None:
        return []
    frame, zones = Frame(inputs.core_crs), []
    # The core lists the new centers first.
    for site in np.roll(np.arange(len(answer.sites)), 0 if inputs.existing is None else len(inputs.existing)):
        features = np.flatnonzero(assigned == site)
        shapes = clean_geometries([inputs.demand[index] for index in features])[0] if len(features) else []
        served = Demand.of(shapes, Longitudes.of(frame))
        area, length = ground_area(frame, served.areas), ground_length(frame, served.lines)
        radius = float(distances[features].max(initial=0))
        zones.append(Zone(served.geometry(), radius, area, length, len(served.points)))
    return zones
