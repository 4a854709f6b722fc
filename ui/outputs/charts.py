"""An answer's charts. Each is None if the answer has nothing to show in it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..answers.answer import Answer, Moment
from ..goals import goal_of
from ..goals.goal import distance_scale
from ..goals.sentences import count_centers
from ..translation import tr
from ..units import format_number
from .colors import BOUND, EXISTING, NEW
from .grids.sites import site_records
from .plot import Chart, Line, Scale
from .tables import Drawing


def share_chart(answer: Answer) -> Chart | None:
    """How much of the population is within each distance, beside what the existing sites achieve alone."""
    if (figures := answer.figures) is None:
        return None
    name = tr("Share of the {}").format(answer.share_noun)
    shown = [(tr("{} (sampled)").format(name) if figures.is_sampled else name, NEW, figures.percentiles)]
    if answer.figures_today is not None:
        shown.append((tr("Today"), EXISTING, answer.figures_today.percentiles))
    lines = [
        Line(label, color, [*zip(distances[np.isfinite(distances)].tolist(), range(101))])
        for label, color, distances in shown
    ]
    farthest = max((x for line in lines for x, _ in line.points), default=0.0)
    return Chart(lines, distance_scale(answer, farthest), Scale("{:.0f}%".format)) if farthest else None


def reach_chart(answer: Answer, drawing: Drawing) -> Chart | None:
    """For an evaluation, unless Stop came before each site's farthest point was known."""
    radii = [site.get("own_radius") for site in site_records(drawing)]
    if answer.result is not None or all(radius is None for radius in radii):
        return None
    points = list(enumerate(sorted((radius or 0.0 for radius in radii), reverse=True), start=1))
    label = answer.unit.worded(tr("{Distance} to the farthest point of each site, the longest first"))
    ranks = Scale(format_number, is_whole=True)
    return Chart([Line(label, EXISTING, points)], ranks, distance_scale(answer, answer.outcome.distance))


def curve_chart(answer: Answer) -> Chart | None:
    if not (goal := goal_of(answer.question)).is_curve:
        return None
    rows = [(result.p, *goal.bracket(result)) for result in answer.results]
    chart = bracket_chart(answer, rows, Scale(count_centers, is_whole=True))
    return chart._replace(is_history=False, marked_x=answer.shown_result.p)


def history_chart(answer: Answer) -> Chart | None:
    seconds = Scale(lambda value: tr("{} s").format(format_number(value)))
    return bracket_chart(answer, answer.history, seconds) if answer.history else None


def bracket_chart(answer: Answer, rows: Sequence[Moment], x: Scale) -> Chart:
    """Each row is an x, the larger end of the bracket there, and the smaller."""
    goal = goal_of(answer.question)
    lines = [
        Line(name, color, [(row[0], row[column]) for row in rows])
        for name, color, column in zip(
            goal.bracket_names(answer), (NEW, BOUND), (2, 1) if goal.in_core.is_maximised else (1, 2)
        )
    ]
    return Chart(lines, x, goal.scale(answer, rows[-1][1]), is_history=True)
