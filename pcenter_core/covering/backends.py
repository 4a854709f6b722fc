"""The calls into the two solvers. Run as a script, it answers requests on its standard input.

The answer to a `Program` is the values of its variables, or None if the solver proved that it has none.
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
from scipy.sparse import csr_matrix

HIGHS, PULP = "highs", "pulp"
STARTED = b"pcenter solver started\n"
# Before version 4, PuLP reports a solution within the gap as optimal.
_PULP_OPTIMAL, _PULP_WITHIN_GAP, _PULP_INFEASIBLE = 1, -7, -1


class Undecided(Exception):
    """The solver ended with neither a solution nor a proof."""


class Program(NamedTuple):
    """The least `costs @ x` with `lowest <= rows @ x <= highest` and `0 <= x <= most`.

    A `gap` of 1 makes do with any solution, and the costs then only guide the search.
    """

    costs: np.ndarray
    rows: csr_matrix
    lowest: np.ndarray
    highest: np.ndarray
    is_whole: np.ndarray
    most: int = 1
    gap: float = 1.0

    def packed(self) -> dict[str, Any]:
        """As plain arrays, for `send`."""
        rows = self.rows
        return {**self._asdict(), "rows": rows.data, "indices": rows.indices, "indptr": rows.indptr}

    @classmethod
    def unpacked(cls, arrays: dict[str, Any]) -> Program:
        shape = len(arrays["lowest"]), len(arrays["costs"])
        rows = csr_matrix((arrays["rows"], arrays["indices"], arrays["indptr"]), shape)
        limits = arrays["lowest"], arrays["highest"], arrays["is_whole"]
        return cls(arrays["costs"], rows, *limits, int(arrays["most"]), float(arrays["gap"]))


def solve(backend: str, program: Program, seconds: float, folder: str) -> np.ndarray | None:
    return _by_highs(program, seconds) if backend == HIGHS else _by_pulp(program, seconds, folder)


def _by_highs(program: Program, seconds: float) -> np.ndarray | None:
    found = optimize.milp(
        program.costs,
        integrality=program.is_whole.astype(int),
        bounds=optimize.Bounds(0, program.most),
        constraints=optimize.LinearConstraint(program.rows, program.lowest, program.highest),
        # Presolve has called feasible problems infeasible (SciPy's bug 18907), which would be a false proof.
        options={"mip_rel_gap": program.gap, "time_limit": seconds, "presolve": False},
    )
    if found.status == 0:
        return np.asarray(found.x)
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


def _by_pulp(program: Program, seconds: float, folder: str) -> np.ndarray | None:
    import pulp

    model, rows = pulp.LpProblem("program", pulp.LpMinimize), program.rows
    variable = getattr(model, "add_variable", pulp.LpVariable)
    variables = [
        variable(f"z{number}", 0, program.most, cat="Integer" if is_whole else "Continuous")
        for number, is_whole in enumerate(program.is_whole)
    ]
    model += pulp.lpSum(cost * own for cost, own in zip(program.costs.tolist(), variables) if cost)
    for row, (lowest, highest) in enumerate(zip(program.lowest.tolist(), program.highest.tolist())):
        span = slice(*rows.indptr[row : row + 2])
        terms = zip(rows.data[span].tolist(), rows.indices[span])
        total = pulp.lpSum(factor * variables[number] for factor, number in terms)
        if lowest == highest:
            model += total == lowest
            continue
        if lowest > -math.inf:
            model += total >= lowest
        if highest < math.inf:
            model += total <= highest
    solver = pulp_solver(program.gap, timeLimit=math.ceil(seconds) if math.isfinite(seconds) else None)
    solver.tmpDir = folder
    started = time.monotonic()
    outcome = model.solve(solver)
    status = getattr(outcome, "status", outcome)
    is_in_time = time.monotonic() - started < seconds
    # CBC's best when time runs out is reported as optimal too, which takes a program that any will do for.
    if int(status) in (_PULP_OPTIMAL, _PULP_WITHIN_GAP) and (is_in_time or program.gap == 1):
        return np.array([own.value() or 0 for own in variables], dtype=float)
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
        try:
            # CBC cannot read a path with a space in it, so its files go in the working folder.
            found = solve(str(request["backend"]), Program.unpacked(request), float(request["seconds"]), ".")
            send(replies, **({"impossible": True} if found is None else {"values": found}))
        except Exception as error:
            send(replies, error=str(error) or type(error).__name__)


if __name__ == "__main__":
    _serve()
