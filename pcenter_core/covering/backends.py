"""The calls into the two solvers. Run as a script, it answers requests on its standard input.

A matrix has a row for each circle, marking the points that it covers. The answer is the rows of a cover
with at most p of them, or None if the solver proved that there is none. Each point needs
`needs` rows, and a row may be among them `most_uses` times.
"""

from __future__ import annotations

import io
import math
import os
import sys
import time
from typing import IO, Any, NamedTuple

import numpy as np
from scipy import optimize
from scipy.sparse import csr_matrix, hstack, identity

HIGHS, PULP = "highs", "pulp"
STARTED = b"pcenter solver started\n"
# Before version 4, PuLP reports a solution within the gap as optimal.
_PULP_OPTIMAL, _PULP_WITHIN_GAP, _PULP_INFEASIBLE = 1, -7, -1


class Undecided(Exception):
    """The solver ended with neither a cover nor a proof."""


class Request(NamedTuple):
    """With `costs`, a point may be missed at its cost, and the answer is the cheapest within the `budget`."""

    p: int
    needs: Any = 1
    most_uses: int = 1
    costs: Any = ()
    budget: float = 0.0


def cover(
    backend: str, matrix: csr_matrix, request: Request, seconds: float, folder: str
) -> np.ndarray | None:
    request = request._replace(needs=np.full(matrix.shape[1], request.needs, dtype=float))
    uses = (
        _by_highs(matrix, request, seconds)
        if backend == HIGHS
        else _by_pulp(matrix, request, seconds, folder)
    )
    return None if uses is None else np.repeat(np.arange(len(uses)), np.rint(uses).astype(int))


def _by_highs(matrix: csr_matrix, request: Request, seconds: float) -> np.ndarray | None:
    p, needs, most_uses, costs, budget = request
    circles, rows, highest = matrix.shape[0], matrix.T.astype(float), [float(p)]
    objective = is_circle = np.r_[np.ones(circles), np.zeros(len(costs))]
    sums = [is_circle]
    if len(costs):
        objective, rows = np.r_[np.zeros(circles), costs], hstack([rows, identity(len(costs))], format="csc")
        sums, highest = [is_circle, objective], [p, budget]
    found = optimize.milp(
        objective,
        integrality=is_circle,
        bounds=optimize.Bounds(0, most_uses),
        constraints=[
            optimize.LinearConstraint(rows, needs, np.inf),
            optimize.LinearConstraint(csr_matrix(sums), 0, highest),
        ],
        # Without costs any cover will do, so any gap is small enough. Presolve has called feasible problems
        # infeasible (SciPy's bug 18907), which would be a false proof here.
        options={"mip_rel_gap": 0.0 if len(costs) else 1.0, "time_limit": seconds, "presolve": False},
    )
    if found.status == 0:
        return np.asarray(found.x[:circles])
    if found.status == 2 and "infeasible" in found.message.lower():
        return None
    raise Undecided(found.message)


def pulp_solver(gap: float = 1.0, **options: Any) -> Any:
    """CBC if PuLP finds it, else any other solver that it does, else None."""
    import pulp

    for name in ("COIN_CMD", "PULP_CBC_CMD"):
        if (
            hasattr(pulp, name)
            and (solver := getattr(pulp, name)(msg=False, gapRel=gap, **options)).available()
        ):
            return solver
    names = pulp.listSolvers(onlyAvailable=True)
    return pulp.getSolver(names[0], msg=False, **options) if names else None


def _by_pulp(matrix: csr_matrix, request: Request, seconds: float, folder: str) -> np.ndarray | None:
    import pulp

    p, needs, most_uses, costs, budget = request
    model = pulp.LpProblem("cover", pulp.LpMinimize)
    variable = getattr(model, "add_variable", pulp.LpVariable)
    chosen = [variable(f"z{circle}", 0, most_uses, cat="Integer") for circle in range(matrix.shape[0])]
    missed = [variable(f"m{point}", 0, 1) for point in range(len(costs))]
    cost = pulp.lpSum(float(own) * point for own, point in zip(costs, missed))
    model += cost if missed else pulp.lpSum(chosen)
    if missed:
        model += cost <= budget
    model += pulp.lpSum(chosen) <= p
    by_point = matrix.tocsc()
    for point, circles in enumerate(np.split(by_point.indices, by_point.indptr[1:-1])):
        model += pulp.lpSum([chosen[circle] for circle in circles] + missed[point : point + 1]) >= float(
            needs[point]
        )
    solver = pulp_solver(
        0.0 if missed else 1.0, timeLimit=math.ceil(seconds) if math.isfinite(seconds) else None
    )
    solver.tmpDir = folder
    started = time.monotonic()
    outcome = model.solve(solver)
    status = getattr(outcome, "status", outcome)
    is_in_time = time.monotonic() - started < seconds
    # CBC's best when time runs out is reported as optimal too, which only a cover can make do with.
    if int(status) in (_PULP_OPTIMAL, _PULP_WITHIN_GAP) and (is_in_time or not missed):
        return np.array([circle.value() or 0 for circle in chosen])
    # CBC can call a problem infeasible when time runs out in its preprocessing.
    if int(status) == _PULP_INFEASIBLE and is_in_time:
        return None
    raise Undecided(f"PuLP ended with status {status}")


def send(stream: IO[bytes], **arrays: Any) -> None:
    packed = io.BytesIO()
    np.savez(packed, **arrays)
    stream.write(packed.tell().to_bytes(8, "little") + packed.getvalue())
    stream.flush()


def receive(stream: IO[bytes]) -> dict[str, np.ndarray]:
    """Empty once the other side has gone."""
    size = int.from_bytes(stream.read(8), "little")
    packed = stream.read(size)
    return dict(np.load(io.BytesIO(packed))) if size and len(packed) == size else {}


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not mix with the replies
    replies.write(b"\n" + STARTED)
    replies.flush()
    while request := receive(sys.stdin.buffer):
        indices = request["indices"]
        matrix = csr_matrix((np.ones(len(indices)), indices, request["indptr"]), tuple(request["shape"]))
        try:
            # CBC cannot read a path with a space in it, so its files go in the working folder.
            asked = Request(*(request[name].tolist() for name in Request._fields))
            found = cover(str(request["backend"]), matrix, asked, float(request["seconds"]), ".")
            send(replies, **({"impossible": True} if found is None else {"cover": found}))
        except Exception as error:
            send(replies, error=str(error) or type(error).__name__)


if __name__ == "__main__":
    _serve()
