"""A first assignment. Even that is a packing problem, which may have no answer, or none in time."""

from __future__ import annotations

import math

import numpy as np

from ...clock import Clock, Interrupted
from ...errors import PCenterError, StoppedError
from ...result import STOPPED
from ...run.run import Run
from ...translation import tr
from .program import MOST_PAIRS, Integrality, decide
from .search import AssignmentSearch
from .study import CapacityStudy
from .table import Assignment

# The moves that it gets however short the time limit is, besides one for each center.
_FIRST_MOVES = 300


def first_assignment(study: CapacityStudy, run: Run, p: int, reach: float) -> Assignment:
    study.require_room(p, reach)
    table, start = study.table, study.centers_at(run.start[:p])
    (enough, too_far), rng = study.in_table(reach), np.random.default_rng([run.seed, 5])
    search = AssignmentSearch(table, p, enough, start, rng)
    is_small = np.count_nonzero(table.costs <= too_far) <= MOST_PAIRS
    try:
        found = search.advance(_FIRST_MOVES + p, Clock(should_stop=lambda: run.clock.is_stopped))
        while found is None and not is_small:
            run.clock.check()
            found = search.advance(_FIRST_MOVES, run.clock)
        if found is not None:
            return found
        if (solution := decide(table, p, enough, Integrality.ALL, run.solver, run.clock)) is not None:
            return table.measure(solution.sites)
    except Interrupted as end:
        if end.status == STOPPED:
            raise StoppedError(tr("Stopped before there was an answer. Run it again to get one.")) from end
        raise PCenterError(
            tr(
                "Time ran out before any assignment fitted the capacities. {} Allow more time, or more "
                "capacity."
            ).format(study.figures(p))
        ) from end
    if math.isinf(reach):
        message = tr(
            "No assignment fits the capacities, since each feature goes whole to one site that has a way "
            "to it. {} Use more sites, raise the capacity, or split the largest features."
        )
    else:
        message = tr(
            "No assignment within the reach fits the capacities, since each feature goes whole to one "
            "site. {} Raise the reach or the capacity, add candidate sites, or split the largest "
            "features."
        )
    raise PCenterError(message.format(study.figures(p)))
