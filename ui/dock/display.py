"""From an answer to what the result panel and the map show."""

from __future__ import annotations

from typing import NamedTuple

from ..answers.answer import Answer
from ..outputs import summary
from ..outputs.charts import curve_chart, history_chart, share_chart
from ..outputs.grids.answer import curve_grid
from ..translation import tr
from ..travel import way_of
from ..units import format_number
from .canvas.overlay import Scene
from .panels.results.result import ResultView

# The dock has no room for the further columns that the report shows.
_CURVE_COLUMNS = 4
# The share that is offered when one remote place fixes the radius.
OFFERED_PERCENT = 95.0


class Display(NamedTuple):
    """What work in progress shows, in the dock and on the map, in place of the latest result."""

    view: ResultView
    scene: Scene


def answer_view(answer: Answer) -> ResultView:
    offer = tr("Leave out remote places: solve for {}%").format(format_number(OFFERED_PERCENT))
    return ResultView(
        summary.headline(answer),
        summary.claims(answer),
        answer.all_notes,
        bracket=curve_chart(answer) or history_chart(answer),
        curve=[row[:_CURVE_COLUMNS] for row in curve_grid(answer)],
        chosen_row=answer.shown,
        shares=share_chart(answer),
        figures=summary.figure_grid(answer),
        tip=way_of(answer.travel).measuring(answer),
        offer=offer if summary.invites_share(answer) else "",
        assumptions=answer.travel.assumptions,
    )
