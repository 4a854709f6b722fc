"""What a question asks besides distance: a share of the population, backups, or capacities."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...pcenter_core import PCenterError
from ...pcenter_core.internal import RULES, conflict
from ..goals import goal_of
from ..inputs.request import Inputs
from ..options.question import Question
from ..translation import tr
from ..travel import way_of


def standard_options(inputs: Inputs, question: Question) -> dict[str, Any]:
    """The core's keywords for the standards in use, with each site's own value where a field gives one."""
    options = question.standard_keywords()
    if inputs.capacities is not None:
        otherwise = math.inf if question.capacity is None else question.capacity
        options["capacity"] = np.where(np.isnan(inputs.capacities), otherwise, inputs.capacities).tolist()
    return options


def require_supported(inputs: Inputs, question: Question) -> None:
    """The core's refusals, in the words of the dock and of Processing."""
    if question.share <= 0:
        raise PCenterError(tr("The share to reach is 0. Give a percentage above 0, such as 90."))
    asked, goal = standard_options(inputs, question), goal_of(question).in_core
    names = {
        goal.key: goal_of(question).name,
        "share": tr("A share below 100%"),
        "backups": tr("Backups"),
        "capacity": tr("A capacity"),
    }
    if keys := [rule.key for rule in conflict(goal, [rule for rule in RULES if rule.key in asked])]:
        text = tr("'{}' and '{}' cannot be combined. Leave one of them out.")
        raise PCenterError(text.format(*(names[key] for key in [goal.key, *keys][-2:])))
    if "capacity" in asked and inputs.candidates is None:
        raise PCenterError(tr("A capacity needs candidate sites. Choose them, or leave the capacity out."))


def standard_notes(inputs: Inputs, question: Question) -> Iterator[str]:
    """Notes on what a share, a mean or a capacity counts, such as area where there is no population field."""
    has_capacity = "capacity" in standard_options(inputs, question)
    goal = goal_of(question)
    if not (goal.counts_population(question) or has_capacity):
        return
    if goal.counts_population(question) and len(inputs.extra_points):
        yield goal.extra_points_note
    if has_capacity and inputs.capacities is not None and (empty := int(np.isnan(inputs.capacities).sum())):
        taken = tr("have no limit") if question.capacity is None else tr("take the common capacity")
        yield tr("Sites with no value in the capacity field, which {}: {}.").format(taken, empty)
    if inputs.population is not None:
        return
    dimensions = {2 if shape.area else 1 if shape.length else 0 for shape in inputs.merged.shapes}
    unit = tr("map units") if inputs.planar else "m"
    if way_of(inputs.travel).serves_streets and max(dimensions):
        dimensions, counted = {min(dimension, 1) for dimension in dimensions}, tr("street length in {}")
    else:
        counted = (tr("points"), tr("length in {}"), tr("area in {}²"))[max(dimensions)]
    text = (
        tr("There is no population field, so capacities and loads count {}.")
        if has_capacity
        else goal.uncounted_note
    )
    yield text.format(counted.format(unit))
    if len(dimensions) > 1:
        yield tr("Lines and points count as 0.") if max(dimensions) == 2 else tr("Points count as 0.")
