"""An answer in plain words: those of its goal and its way of travel, and what all answers say."""

from __future__ import annotations

from collections.abc import Iterator

from ...pcenter_core.internal import PRECISION, PROJECTION, SOLVER_FAILED, STOPPED, TIME_LIMIT
from ..answers.answer import BY_HAND, Answer, Figures
from ..goals import goal_of
from ..goals.sentences import count_centers, figure_text
from ..translation import tr
from ..travel import way_of
from ..units import format_number


def question_text(answer: Answer) -> str:
    question = answer.question
    text = goal_of(question).wording(question)
    if question.backups:
        text += " " + tr("Each place needs {sites} sites, so that it has a backup.")
    if answer.has_capacity:
        text += " " + tr("No site may serve more than its capacity.")
    return text.format(
        share=answer.share_text,
        noun=answer.share_noun,
        sites=question.backups + 1,
        centers=count_centers(question.p),
        reach=answer.reach_text,
        distance=answer.unit.noun,
        low=question.p_min,
        high=question.p_max,
    )


def headline(answer: Answer) -> str:
    text = goal_of(answer.question).headline(answer)
    return tr("{}, given the pins").format(text) if answer.question.pinned else text


def title(answer: Answer) -> str:
    if answer.evaluation is not None:
        count = len(answer.evaluation.sites)
        sites = tr("1 site") if count == 1 else tr("{} sites").format(count)
    else:
        sites = count_centers(len(answer.shown_result.centers))
        if answer.shown_result.status == BY_HAND:
            sites = tr("By hand, {}").format(sites)
        elif answer.question.pinned:
            sites = tr("{} pinned, {}").format(len(answer.question.pinned), sites)
    return f"P-Center: {sites}, {goal_of(answer.question).achieved(answer, answer.outcome)}"


def details(answer: Answer) -> list[str]:
    """Sentences, of which the last says how distances were measured."""
    return [*claims(answer), *_figure_details(answer), way_of(answer.travel).measuring(answer)]


def claims(answer: Answer) -> list[str]:
    """What is achieved and what is proven, and how the run ended."""
    endings = {
        TIME_LIMIT: tr("The time limit of {} s ended the run. A longer one may narrow the gap."),
        BY_HAND: tr("This placement was made by hand, and then measured."),
        STOPPED: tr("The run was stopped. This is the best answer until then."),
        PROJECTION: tr("Over so large a region, a longer run would prove no more."),
        SOLVER_FAILED: tr("The solver failed. This is the best answer until then."),
        PRECISION: goal_of(answer.question).at_precision,
    }
    told = list(goal_of(answer.question).claims(answer))
    if answer.result is not None and answer.result.status in endings:
        told.append(endings[answer.result.status].format(format_number(answer.question.time_limit)))
    return told


def invites_share(answer: Answer) -> bool:
    """Whether one place fixes the radius, and a share could leave it out."""
    question = answer.question
    has_standard = goal_of(question).is_partial(question) or question.backups or answer.has_capacity
    return answer.enough_centers is not None and not has_standard


def guarantee(answer: Answer) -> str:
    promise = answer.unit.worded(goal_of(answer.question).guarantee(answer))
    return f"{promise} {way_of(answer.travel).caveat}".strip()


def assumptions(answer: Answer) -> str:
    question, told = answer.question, [way_of(answer.travel).assumption]
    if answer.has_capacity:
        told.append(tr("Demand goes to the site that it is assigned to, which may not be the nearest."))
    else:
        told.append(tr("No site has a capacity."))
    if goal_of(question).is_partial(question):
        told.append(tr("Means and each site's figures include the demand that is left out."))
    if question.backups:
        told.append(tr("Means and each site's figures are for the nearest site."))
    if not answer.planar:
        told.append(tr("Latitudes and longitudes are in WGS 84."))
    return " ".join(filter(None, told))


def figure_grid(answer: Answer) -> list[list[str]]:
    """The headings, the figures of the shown sites, and any of the existing sites alone."""
    if (figures := answer.figures) is None:
        return []
    name, mean = tr("This plan") if answer.result else tr("Today"), goal_of(answer.question).mean_text(answer)
    rows = [
        ["", tr("Mean"), tr("Median"), tr("90% within")],
        [name, mean, *_figure_texts(answer, figures)[1:]],
    ]
    if answer.figures_today is not None:
        rows.append([tr("Today"), *_figure_texts(answer, answer.figures_today)])
    return rows


def _figure_texts(answer: Answer, figures: Figures) -> list[str]:
    return [figure_text(answer, figures, value) for value in (figures.mean, figures.median, figures.p90)]


def _figure_details(answer: Answer) -> Iterator[str]:
    of_all = answer.unit.worded(tr("{Distance} of the {noun}"), noun=answer.share_noun)
    for subject, row in zip((of_all, tr("With the existing sites alone")), figure_grid(answer)[1:]):
        yield tr("{}: mean {}, median {}, 90% within {}.").format(subject, *row[1:])
    if answer.figures is not None and answer.figures.is_sampled:
        text = tr("Figures marked ≈ are from a sample of the demand. The farthest {distance} is not.")
        yield answer.unit.worded(text)
