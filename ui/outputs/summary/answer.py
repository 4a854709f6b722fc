"""The headline of an answer, and its sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ....pcenter_core import Result
from ....pcenter_core.result import PRECISION, PROJECTION, SOLVER_FAILED, STOPPED, TIME_LIMIT
from ...answers.answer import Answer, Evaluation, Figures
from ...answers.by_hand import BY_HAND
from ...inputs.request import FEWEST, TRADEOFF
from ...translation import tr
from ...units import format_number, format_percent
from . import standards
from .formats import (
    EXACT,
    count_centers,
    format_asked_share,
    format_bound,
    format_gap,
    format_plain,
    format_radius,
    format_reach,
    format_share,
    new_centers,
    placed_centers,
    share_noun,
)

# A wider gap says little as a percentage, so the bound itself is told.
_WIDE_GAP = 0.2
# Mean and percentiles from a sample are good to about three digits.
_FIGURE_DIGITS = 3
# The projection's part of the gap is mentioned once it is this large, which the sphere's never is.
_NOTABLE_PROJECTION = 0.004


def headline(answer: Answer) -> str:
    outcome = answer.outcome
    radius = format_radius(answer, outcome.radius)
    if isinstance(outcome, Evaluation):
        if outcome.radius == math.inf and not answer.question.backups:
            if outcome.covered_share is None:
                return tr("Some demand has no way to a site")
            return tr("{} covered, and some has no way to a site").format(format_share(outcome.covered_share))
        if outcome.covered_share is None:
            return standards.held_to(answer, tr("{} at worst").format(radius))
        covered = tr("{share} covered, {radius} at worst").format(
            share=format_share(outcome.covered_share), radius=radius
        )
        return standards.held_to(answer, covered)
    if answer.question.kind == FEWEST:
        return _given_pins(answer, _count_headline(answer, outcome))
    if answer.question.seeks_share:
        bracket = _given_pins(answer, standards.most_headline(answer, outcome))
    else:
        bracket = _given_pins(answer, _bracket_headline(answer, outcome, standards.held_to(answer, radius)))
    return f"{count_centers(outcome.p)}: {bracket}" if answer.question.kind == TRADEOFF else bracket


def details(answer: Answer) -> list[str]:
    """Sentences, of which the last says how distances were measured."""
    return [*claims(answer), *_figure_details(answer), measuring(answer)]


def claims(answer: Answer) -> list[str]:
    """What is achieved and what is proven, and how the run ended."""
    outcome = answer.outcome
    if isinstance(outcome, Evaluation):
        return list(_evaluation_details(answer, outcome))
    told = _count_details if answer.question.kind == FEWEST else _bracket_details
    told = standards.most_details if answer.question.seeks_share else told
    return [*told(answer, outcome), *_ending(answer, outcome)]


def figure_rows(answer: Answer) -> list[tuple[str, str, str]]:
    """A label, the figure, and that of the existing sites alone or nothing."""
    if answer.figures is None:
        return []
    labels = map(answer.unit.worded, (tr("Mean {distance}"), tr("Median {distance}"), tr("90th percentile")))
    today = ("", "", "") if answer.figures_today is None else _figure_texts(answer, answer.figures_today)
    return list(zip(labels, _figure_texts(answer, answer.figures), today))


def title(answer: Answer) -> str:
    outcome = answer.outcome
    if isinstance(outcome, Evaluation):
        sites = tr("1 site") if len(outcome.sites) == 1 else tr("{} sites").format(len(outcome.sites))
    else:
        sites = count_centers(len(outcome.centers))
        if outcome.status == BY_HAND:
            sites = tr("By hand, {}").format(sites)
        elif answer.question.pinned:
            sites = tr("{} pinned, {}").format(len(answer.question.pinned), sites)
    return f"P-Center: {sites}, {achieved(answer, outcome)}"


def achieved(answer: Answer, outcome: Result | Evaluation) -> str:
    """One end of the bracket, with its standard."""
    if isinstance(outcome, Result) and answer.question.seeks_share:
        return standards.share_reached(answer, outcome)
    return standards.held_to(answer, format_radius(answer, outcome.radius))


def _bracket_headline(answer: Answer, result: Result, radius: str) -> str:
    asked = answer.question.gap
    if result.gap < EXACT:
        return tr("{}, proven optimal").format(radius)
    if not math.isfinite(result.gap):
        return tr("{}, with no lower bound yet").format(radius)
    if result.gap > _WIDE_GAP:
        return tr("{radius}; no placement can beat {bound}").format(
            radius=radius, bound=format_bound(answer, result.lower_bound)
        )
    gap = format_percent(asked, 4) if result.gap <= asked <= _WIDE_GAP else format_gap(result.gap)
    return tr("{radius}, proven within {gap}").format(radius=radius, gap=gap)


def _count_headline(answer: Answer, result: Result) -> str:
    if result.p == 0:
        return tr("None: the existing sites suffice")
    centers = standards.held_to(answer, new_centers(result, result.p))
    if result.p == result.p_lower_bound:
        return tr("{}, proven minimal").format(centers)
    if (result.p_lower_bound or 0) <= 1:
        return tr("{}; fewer may do").format(centers)
    return tr("{centers}; at least {bound} are needed").format(
        centers=centers, bound=count_centers(result.p_lower_bound or 0)
    )


def _figure_texts(answer: Answer, figures: Figures) -> tuple[str, ...]:
    mark = "≈ " if figures.is_sampled else ""
    values = figures.mean, figures.median, figures.p90
    return tuple(mark + answer.unit.format(value, digits=_FIGURE_DIGITS) for value in values)


def _figure_details(answer: Answer) -> Iterator[str]:
    if (figures := answer.figures) is None:
        return
    subject = tr("{Distance} of the population") if answer.has_population else tr("{Distance} of the demand")
    yield tr("{}: mean {}, median {}, 90% within {}.").format(
        answer.unit.worded(subject), *_figure_texts(answer, figures)
    )
    if (today := answer.figures_today) is not None:
        yield tr("With the existing sites alone: mean {}, median {}, 90% within {}.").format(
            *_figure_texts(answer, today)
        )
    if figures.is_sampled:
        yield answer.unit.worded(
            tr("Figures marked ≈ are from a sample of the demand. The farthest {distance} is not.")
        )


def _enough(result: Result, count: int) -> str:
    if count == 0:
        reached = tr("The existing sites alone reach the same radius.")
    else:
        reached = tr("The same radius can be reached with {}.").format(new_centers(result, count))
    return (
        reached
        + " "
        + tr("The red triangle marks the place that fixes it; further centers shorten other trips.")
    )


def _farthest(answer: Answer, outcome: Result | Evaluation) -> Iterator[str]:
    if isinstance(outcome, Result) and answer.question.share < 1:
        yield from standards.share_details(answer, outcome)
        return
    if outcome.radius == math.inf and not answer.question.backups:
        yield tr("Some demand has no way to or from any site, however long the trip. It is red on the map.")
        return
    if answer.weighted:
        yield answer.unit.worded(
            tr("Weight × {distance} is nowhere above {radius}."), radius=format_plain(answer, outcome.radius)
        )
    if answer.question.backups:
        yield from standards.backup_details(answer, outcome)
        return
    if isinstance(outcome, Result) and answer.has_capacity:
        yield from standards.capacity_details(answer, outcome)
        return
    has_sites = isinstance(outcome, Evaluation) or len(outcome.existing)
    text = (
        tr("The farthest point is {} from a site.")
        if has_sites
        else tr("The farthest point is {} from a center.")
    )
    yield text.format(format_plain(answer, outcome.distance))


def _bracket_details(answer: Answer, result: Result) -> Iterator[str]:
    yield from _farthest(answer, result)
    if result.lower_bound > 0:
        text = (
            tr("No permitted placement of {centers} can beat {bound}.")
            if answer.is_restricted
            else tr("No placement of {centers} can beat {bound}.")
        )
        bound = standards.held_to(answer, format_bound(answer, result.lower_bound))
        yield text.format(centers=placed_centers(answer, result, result.p), bound=bound)
    if len(result.existing) and not len(result.centers) and result.p:
        yield answer.unit.worded(
            tr("The existing sites already suffice: no new center was found that shortens this {distance}.")
        )
    elif len(result.centers) < result.p:
        yield tr("Only {placed} of the {p} are placed: more would not shorten this {distance}.").format(
            placed=len(result.centers), p=result.p, distance=answer.unit.noun
        )
    if answer.enough_centers is not None and len(result.centers):
        yield _enough(result, answer.enough_centers)
    is_notable = result.status == PROJECTION or result.projection_gap >= _NOTABLE_PROJECTION
    if is_notable and math.isfinite(result.gap):
        yield tr("Of the gap of {gap}, up to {share} comes from simplifying the Earth's shape.").format(
            gap=format_gap(result.gap), share=format_gap(min(result.projection_gap, result.gap))
        )


def _count_details(answer: Answer, result: Result) -> Iterator[str]:
    reach, bound = format_reach(answer), result.p_lower_bound or 0
    part = tr("all demand")
    if answer.question.share < 1:
        part = tr("at least {} of the {}").format(format_asked_share(answer), share_noun(answer))
    else:
        reach = standards.held_to(answer, reach)
    if result.p == 0:
        yield tr("The existing sites already have {part} within {reach}.").format(part=part, reach=reach)
    else:
        yield tr("With {centers}, {part} is within {reach}.").format(
            centers=new_centers(result, result.p), part=part, reach=reach
        )
    if bound > max(len(answer.question.pinned), 1):
        yield tr("No placement of {} can do that.").format(placed_centers(answer, result, bound - 1))
    yield from _farthest(answer, result)


def _evaluation_details(answer: Answer, evaluation: Evaluation) -> Iterator[str]:
    yield from _farthest(answer, evaluation)
    if evaluation.covered_share is not None:
        text = (
            tr("{share} of the {noun} is within {reach} of {sites} sites.")
            if answer.question.backups
            else tr("{share} of the {noun} is within {reach} of a site.")
        )
        yield text.format(
            share=format_share(evaluation.covered_share),
            noun=share_noun(answer),
            reach=format_reach(answer),
            sites=answer.question.backups + 1,
        )
    yield from standards.closure_details(answer, evaluation)


def _given_pins(answer: Answer, claim: str) -> str:
    return tr("{}, given the pins").format(claim) if answer.question.pinned else claim


def _ending(answer: Answer, result: Result) -> Iterator[str]:
    reasons = {
        TIME_LIMIT: tr("The time limit of {seconds} s ended the run. A longer one may narrow the gap."),
        BY_HAND: tr("This placement was made by hand, and then measured."),
        STOPPED: tr("The run was stopped. This is the best answer until then."),
        PROJECTION: tr("Over so large a region, a longer run would prove no more."),
        SOLVER_FAILED: tr("The solver failed. This is the best answer until then."),
        PRECISION: tr("The precision of the input allows no tighter proof."),
    }
    if result.status in reasons:
        yield reasons[result.status].format(seconds=format_number(answer.question.time_limit))


def measuring(answer: Answer) -> str:
    if not answer.travel.is_straight:
        return " ".join(answer.travel.assumptions)
    plane = None if answer.result is None else answer.result.plane
    if answer.planar:
        return tr("The demand has no CRS on the globe, so distances are in its own units.")
    origin = dict(term.partition("=")[::2] for term in (plane or "").split())
    if "+lat_0" not in origin or "+lon_0" not in origin:
        return tr("Distances are measured on the ellipsoid.")
    latitude, longitude = float(origin["+lat_0"]), float(origin["+lon_0"])
    north = (tr("{}° N") if latitude >= 0 else tr("{}° S")).format(format_number(round(abs(latitude), 2)))
    east = (tr("{}° E") if longitude >= 0 else tr("{}° W")).format(format_number(round(abs(longitude), 2), 5))
    return tr("Solved in an azimuthal equidistant CRS about {}, {}, and measured on the ellipsoid.").format(
        north, east
    )
