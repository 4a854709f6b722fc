"""A result's four claims, each checked in turn."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely.geometry import MultiPoint

from ..arrays import Floats
from ..clock import Clock, Interrupted
from ..errors import PCenterError
from ..geodesy.frame import Frame
from ..inputs import clean_amount, clean_count, clean_geometries, clean_points, clean_weights
from ..result import STOPPED
from ..translation import tr
from .bound import area_exceeds, is_coverable
from .permitted import Permitted, area_of
from .pieces import Pieces
from .radius import RadiusCheck
from .sheet import Sheet
from .survey import Survey
from .verdict import CONFIRMED, REJECTED, UNDECIDED, Check, RejectedError, UndecidedError, Verdict
from .witness import witness_in_demand


def verify(
    demand: Any,
    centers: Any,
    radius: float,
    lower_bound: float,
    witness: Any = None,
    *,
    p: int | None = None,
    **options: Any,
) -> Verdict:
    """Checks that the centers cover the demand within `radius`, and that no p can beat `lower_bound`.

    `p` is the number of new centers asked for, by default the number given. The options are those that
    the result had (`crs`, `weights`, `existing`, `allowed`, `excluded`, `candidates`, `input_error`),
    and this check's own `time_limit` (60 seconds) and `should_stop`.

    Limits that were overlaid to make the question can be given apart, so that the overlay is checked too:
    only the demand within the area `extent` counts, `extra_points` are demand wherever they lie, and with
    `inside_region` the centers stand in the demand's polygons.
    """
    xy = clean_points(centers, tr("centers"))
    count = len(xy) if p is None else clean_count(p, "p", 0)
    radius = clean_amount(radius, tr("The radius"), zero=True)
    lower_bound = clean_amount(lower_bound, tr("The lower bound"), zero=True)
    claims = _Claims(xy, count, radius, clean_points(witness, tr("witness")), count, lower_bound, False)
    return _Case(demand, **options).judge(claims)


def verify_fewest(
    demand: Any, centers: Any, reach: float, p_lower_bound: int, witness: Any = None, **options: Any
) -> Verdict:
    """Checks that the centers cover the demand within `reach`, and that it takes `p_lower_bound` to do so.

    `witness` is the result's `p_witness`, and the options are those of `verify`.
    """
    xy, reach = clean_points(centers, tr("centers")), clean_amount(reach, tr("The reach"))
    too_few = clean_count(p_lower_bound, tr("The lower bound on p"), 0) - 1
    claims = _Claims(xy, len(xy), reach, clean_points(witness, tr("witness")), too_few, reach, True)
    return _Case(demand, **options).judge(claims)


@dataclass(frozen=True, eq=False)
class _Claims:
    """At most p centers cover within `radius`, and `too_few` cannot cover within less than `bound`."""

    centers: Floats
    p: int
    radius: float
    witness: Floats
    too_few: int
    bound: float
    is_about_count: bool


class _Case:
    def __init__(
        self,
        demand: Any,
        *,
        crs: Any = None,
        weights: Any = None,
        existing: Any = None,
        allowed: Any = None,
        excluded: Any = None,
        candidates: Any = None,
        inside_region: bool = False,
        extent: Any = None,
        extra_points: Any = None,
        input_error: float = 0.0,
        time_limit: float = 60.0,
        should_stop: Callable[[], bool] | None = None,
    ) -> None:
        frame, geometries = Frame(crs), clean_geometries(demand)[0]
        sheet = Sheet(frame)
        if extent is not None:
            geometries = sheet.clip(geometries, area_of(extent, "extent"))
        extra = MultiPoint(clean_points(extra_points, tr("extra points")).tolist())
        self._demand = Pieces([*geometries, extra], [*clean_weights(weights, len(geometries)), 1.0])
        vertices = self._demand.vertices
        if len(vertices) == 0:
            raise PCenterError(tr("There is no demand to check against. Give the demand that was solved."))
        error = clean_amount(input_error, tr("The input error"), zero=True)
        seconds = clean_amount(time_limit, tr("The time limit"), infinite=True)
        self._survey = Survey(frame, sheet, vertices, error, Clock(seconds, should_stop))
        self._existing = clean_points(existing, tr("existing sites"))
        region = geometries if inside_region else None
        self._permitted = Permitted(self._survey, region, allowed, excluded, candidates)
        self._witness: Floats | None = None

    def judge(self, claims: _Claims) -> Verdict:
        checks = []
        for name, check in (
            ("centers", self._check_centers),
            ("radius", self._check_radius),
            ("witness", self._check_witness),
            ("lower bound", self._check_bound),
        ):
            try:
                checks.append(Check(name, CONFIRMED, check(claims)))
            except RejectedError as fault:
                checks.append(Check(name, REJECTED, str(fault), fault.point))
            except Interrupted as end:
                why = (
                    tr("the check was stopped")
                    if end.status == STOPPED
                    else tr("time ran out. Allow more time")
                )
                checks.append(
                    Check(name, UNDECIDED, tr("The {0} could not be checked: {1}.").format(name, why))
                )
            except UndecidedError as reason:
                checks.append(
                    Check(name, UNDECIDED, tr("The {0} could not be checked: {1}.").format(name, reason))
                )
        return Verdict(tuple(checks))

    def _check_centers(self, claims: _Claims) -> str:
        if len(claims.centers) > claims.p:
            raise RejectedError(
                tr("There are {0} new centers, more than p = {1}.").format(len(claims.centers), claims.p)
            )
        self._permitted.require(claims.centers)
        return tr("Every new center stands where it may.")

    def _check_radius(self, claims: _Claims) -> str:
        sites = np.vstack([claims.centers, self._existing])
        RadiusCheck(self._survey, sites, claims.radius).require_cover(self._demand)
        return tr("All demand is within {} of a center.").format(self._say(claims.radius))

    def _check_witness(self, claims: _Claims) -> str:
        self._witness = witness_in_demand(self._survey, self._demand, claims.witness, claims.bound)
        if len(claims.witness) == 0:
            return tr("There are no witness points to check.")
        return tr("Every witness point, of {:,}, is part of the demand.").format(len(claims.witness))

    def _check_bound(self, claims: _Claims) -> str:
        count, bound = claims.too_few, claims.bound
        if claims.is_about_count:
            claim = tr("a reach of {0} needs at least p = {1}").format(self._say(bound), count + 1)
        else:
            claim = tr("no placement with p = {0} beats {1}").format(count, self._say(bound))
        if count < 0 or bound == 0 or count + len(self._existing) == 0:
            return tr("It needs no proof that {}.").format(claim)
        if len(claims.witness) == 0:
            evidence = tr("demand's area")
            holds = area_exceeds(self._survey, self._demand, count + len(self._existing), bound)
        elif self._witness is None:
            self._survey.clock.check()
            raise UndecidedError(tr("its witness is not sound"))
        else:
            evidence = tr("witness")
            holds = not is_coverable(
                self._survey, self._permitted, self._witness, self._existing, count, bound
            )
        if not holds:
            raise RejectedError(tr("The {0} does not prove that {1}.").format(evidence, claim))
        return tr("The {0} proves that {1}.").format(evidence, claim)

    def _say(self, amount: float) -> str:
        is_weighted = (self._demand.points[:, 2] != 1).any() or (self._demand.edges[:, 4] != 1).any()
        return self._survey.say(amount) + (" (weight × distance)" if is_weighted else "")
