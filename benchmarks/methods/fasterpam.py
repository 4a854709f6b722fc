"""kmedoids' FasterPAM on the table of all distances: the best of ten random starts."""

from __future__ import annotations

import kmedoids
from scipy.spatial.distance import cdist

from ..cases import Case, Run
from ..inputs.shape import Shape

STARTS = 10


def answer(case: Case, shape: Shape) -> Run:
    sites = shape.options["candidates"]
    costs = cdist(sites, sites) if shape.costs is None else shape.costs
    found = (kmedoids.fasterpam(costs, case.p, random_state=seed, n_cpu=1) for seed in range(STARTS))
    return Run(centers=sites[min(found, key=lambda each: each.loss).medoids].tolist())
