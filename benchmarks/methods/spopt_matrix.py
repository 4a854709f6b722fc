"""PySAL spopt on the same cost matrix: its PCenter, PMedian, LSCP or MCLP."""

from __future__ import annotations

import numpy as np
import pulp
from spopt.locate import LSCP, MCLP, PCenter, PMedian

from ..cases import Case, Run
from ..inputs.shape import Shape


def answer(case: Case, shape: Shape) -> Run:
    costs = shape.costs.T
    if case.is_most_covered:
        model = MCLP.from_cost_matrix(costs, shape.options["population"], case.reach, case.p)
    elif case.is_least_mean:
        model = PMedian.from_cost_matrix(costs, shape.options.get("population", np.ones(len(costs))), case.p)
    elif case.reach:
        model = LSCP.from_cost_matrix(costs, case.reach)
    else:
        model = PCenter.from_cost_matrix(costs, case.p)
    model.problem.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=case.time_limit))
    if model.problem.sol_status != pulp.LpSolutionOptimal:
        return Run(status="unfinished")
    chosen = [site.value() > 0.5 for site in model.fac_vars]
    return Run(status="optimal", centers=shape.options["candidates"][chosen].tolist())
