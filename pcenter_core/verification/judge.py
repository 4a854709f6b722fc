"""Deciding each claim, in the same way for every kind of travel."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ..arrays import Floats
from ..clock import Interrupted
from ..errors import PCenterError
from ..result import STOPPED
from ..spaces.matrix.matrix import Matrix
from ..spaces.roads.roads import Roads
from ..translation import tr
from .allocation import AllocationCase
from .bounds import BoundCase
from .capacity.checks import CapacityCase
from .claims import Allocation, Bound, Cover
from .matrix import MatrixTravel
from .question import Question
from .roads.travel import RoadTravel
from .shares.checks import ShareCase, name_of
from .straight.travel import StraightTravel
from .travel import Travel, Witness
from .verdict import CONFIRMED, REJECTED, UNDECIDED, Check, RejectedError, UndecidedError, Verdict

# The names of the checks of a first and a second bound.
_BOUND_NAMES = (("witness", "lower bound"), ("count witness", "count"))


def judge(
    question: Question, cover: Cover, bounds: Sequence[Bound], claimed: Allocation | None = None
) -> Verdict:
    if question.capacities is not None:
        raise PCenterError(tr("A capacity is checked with an assignment. Give the result to verify_result."))
    travel = _travel_of(question)
    case = _Case(question, travel)
    checks = [("centers", partial(case.check_centers, cover))]
    if claimed is not None:
        allocation = AllocationCase(question, travel, cover, claimed)
        checks.append(("allocation", allocation.check if is_exact(question) else allocation.check_totals))
    if cover.share is not None:
        shares = ShareCase(question, travel)
        checks.append(("share", partial(shares.check_share, cover, cover.share)))
        checks += [(name_of(bound), partial(shares.check_bound, bound)) for bound in bounds]
        return Verdict(tuple(_outcome(name, check) for name, check in checks))
    checks.append(("radius", partial(case.check_radius, cover)))
    # Without weights, a distance as large as the radius claims nothing more.
    if cover.distance is not None and (question.is_weighted or cover.distance < cover.radius):
        checks.append(("distance", partial(case.check_distance, cover, cover.distance)))
    for bound, names in zip(bounds, _BOUND_NAMES):
        checks += zip(names, (partial(case.check_witness, bound), partial(case.check_bound, bound)))
    return Verdict(tuple(_outcome(name, check) for name, check in checks))


def judge_assignment(
    question: Question, cover: Cover, claimed: Allocation, bounds: Sequence[Bound]
) -> Verdict:
    travel = _travel_of(question)
    case = _Case(question, travel)
    assigned = CapacityCase(question, travel, cover, claimed, case.say)
    checks: list[tuple[str, Callable[[], str]]] = [
        ("centers", partial(case.check_centers, cover)),
        ("assignment", assigned.check_assignment),
        ("loads", assigned.check_loads),
        ("allocation", assigned.check_figures),
        ("radius", assigned.check_radius),
    ]
    for bound, names in zip(bounds, _BOUND_NAMES):
        if len(bound.witness):  # what it proves without capacities holds with them
            checks += zip(names, (partial(case.check_witness, bound), partial(case.check_bound, bound)))
        else:
            checks.append((names[1], partial(assigned.check_bound, bound)))
    return Verdict(tuple(_outcome(name, check) for name, check in checks))


def is_exact(question: Question) -> bool:
    """Whether the allocation needs no sample."""
    return isinstance(question.travel, Matrix) or question.is_all_points


def _travel_of(question: Question) -> Travel:
    if question.travel is None:
        return StraightTravel(question)
    if isinstance(question.travel, Matrix):
        return MatrixTravel(question, question.travel.costs, question.travel.unit)
    if isinstance(question.travel, Roads):
        return RoadTravel(question, question.travel)
    raise PCenterError(
        tr("A {} cannot serve as the travel. Give the one that the result had.").format(
            type(question.travel).__name__
        )
    )


def _outcome(name: str, check: Callable[[], str]) -> Check:
    try:
        return Check(name, CONFIRMED, check())
    except RejectedError as fault:
        return Check(name, REJECTED, str(fault), fault.point)
    except Interrupted as end:
        why = tr("the check was stopped") if end.status == STOPPED else tr("time ran out. Allow more time")
    except UndecidedError as reason:
        why = str(reason)
    return Check(name, UNDECIDED, tr("The {0} could not be checked: {1}.").format(name, why))


class _Case:
    """Each check returns a sentence that confirms its claim, or raises."""

    def __init__(self, question: Question, travel: Travel) -> None:
        self._question, self._travel = question, travel
        self._witnesses: dict[Bound, Witness] = {}

    def check_centers(self, cover: Cover) -> str:
        if len(cover.centers) > cover.p:
            raise RejectedError(
                tr("There are {0} new centers, more than p = {1}.").format(len(cover.centers), cover.p)
            )
        self._question.permitted.require(cover.centers)
        if cover.chosen is not None:
            self._question.permitted.require_chosen(cover.centers, cover.chosen)
        if self._question.backups:
            self._question.permitted.require_each_once(cover.centers, cover.chosen)
        self._travel.require_sites(cover)
        return tr("Every new center stands where it may.")

    def check_radius(self, cover: Cover) -> str:
        self._require_within(cover, cover.radius, self._question.weights)
        if backups := self._question.backups:
            return tr("All demand is within {0} of {1} sites.").format(self.say(cover.radius), backups + 1)
        return tr("All demand is within {} of a center.").format(self.say(cover.radius))

    def check_distance(self, cover: Cover, distance: float) -> str:
        self._require_within(cover, distance, np.sign(self._question.weights))
        return tr("Weights aside, all demand is within {} of a center.").format(self._travel.say(distance))

    def check_witness(self, bound: Bound) -> str:
        if len(bound.witness) == 0:
            return tr("There are no witness points to check.")
        self._witnesses[bound] = self._travel.witness_points(bound)
        return tr("Every witness point, of {:,}, is part of the demand.").format(len(bound.witness))

    def check_bound(self, bound: Bound) -> str:
        if bound.is_about_count:
            claim = tr("a reach of {0} needs at least p = {1}").format(
                self.say(bound.radius), bound.count + 1
            )
        else:
            claim = tr("no placement with p = {0} beats {1}").format(bound.count, self.say(bound.radius))
        if bound.count < 0 or bound.radius == 0 or self._are_too_few(bound.count):
            return tr("It needs no proof that {}.").format(claim)
        if len(bound.witness) == 0:
            evidence, holds = tr("demand's area"), self._travel.area_exceeds(bound)
        elif bound in self._witnesses:
            evidence, holds = self._weigh(bound)
        else:
            self._question.clock.check()
            raise UndecidedError(tr("its witness is not sound"))
        if not holds:
            raise RejectedError(tr("The {0} does not prove that {1}.").format(evidence, claim))
        return tr("The {0} proves that {1}.").format(evidence, claim)

    def _require_within(self, cover: Cover, radius: float, weights: Floats) -> None:
        if len(cover.centers) + len(self._question.existing) == 0:
            raise RejectedError(tr("There are no centers, so nothing is covered."))
        if self._are_too_few(len(cover.centers)):
            raise RejectedError(
                tr("There are too few sites for backups = {}.").format(self._question.backups)
            )
        self._travel.require_within(cover, radius, weights)

    def _are_too_few(self, centers: int) -> bool:
        return centers + len(self._question.existing) <= self._question.backups

    def _weigh(self, bound: Bound) -> tuple[str, bool]:
        """The evidence that decides a bound with a witness, and whether it proves it."""
        case = BoundCase(self._question, self._travel, bound, self._witnesses[bound])
        if bound.prices is not None:
            holds = case.is_proved_by_prices(bound.prices)
            if holds or case.rests_on_prices:
                return tr("certificate"), holds
        return tr("witness"), case.is_proved_by_subsets()

    def say(self, amount: float) -> str:
        return self._travel.say(amount) + (" (weight × distance)" if self._question.is_weighted else "")
