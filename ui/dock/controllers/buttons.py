"""Which buttons are shown and enabled, and why not."""

from __future__ import annotations

from ...goals import goal_of
from ...translation import tr
from ...travel import way_of
from ..panels.widgets import allow, show_text
from .by_hand.what_if import WhatIf
from .context import Context
from .stepping import Stepping, why_not_stepping


def refresh_controls(context: Context, stepping: Stepping, what_if: WhatIf, shows_result: bool) -> None:
    busy = tr("Wait for the run to end, or press Stop.") if context.runner.busy else ""
    _refresh_run(context, stepping, what_if, busy)
    _refresh_steps(context, stepping, what_if, busy)
    _refresh_result(context, stepping, what_if, busy, shows_result)


def _refresh_run(context: Context, stepping: Stepping, what_if: WhatIf, busy: str) -> None:
    dock, choices = context.dock, context.choices
    empty = (
        "" if choices.demand or choices.extra.points else tr("Choose a layer to cover, or try the example.")
    )
    if dock.form.count_changed("pinned") and not stepping.active:
        dock.solve.setText(tr("Solve the rest"))
    elif what_if.centers is not None:
        dock.solve.setText(tr("Improve from here"))
    else:
        dock.solve.setText(tr("Finish automatically") if stepping.active else tr("Solve"))
    allow(dock.solve, busy or empty or stepping.obstacle)
    stopping = tr("The run is ending.") if context.runner.stopping else ""
    allow(dock.stop, stopping if busy else tr("Nothing is running."))
    if stopping:
        dock.solve.setText(tr("Stopping…"))
    dock.stepping.setText(tr("End stepping") if stepping.active else tr("Step by step"))
    allow(dock.stepping, busy or ("" if stepping.active else empty or why_not_stepping(dock.form)))
    allow(dock.demand.example, busy)
    has_table = dock.form.way.is_discrete and not dock.demand_options.digitize.isChecked()
    allow(
        dock.demand_options.digitize, tr("Extra points have no costs in a cost table.") if has_table else ""
    )


def _refresh_steps(context: Context, stepping: Stepping, what_if: WhatIf, busy: str) -> None:
    panel, snapshot = context.dock.steps, stepping.snapshot
    panel.setVisible(stepping.active and what_if.centers is None)
    begun = snapshot is not None and bool(snapshot.steps)
    told = stepping.obstacle
    if not told and snapshot is not None:
        told = snapshot.effort() if stepping.shows_result and begun else snapshot.instruction()
    show_text(panel.instruction, told)
    blocked = busy or stepping.obstacle
    panel.pick.setChecked(stepping.tool.in_use)
    panel.suggest.setVisible(not begun)
    allow(panel.suggest, blocked)
    if snapshot is not None and snapshot.is_unfinished:
        text, no_point = tr("Try again"), ""
    elif snapshot is not None and begun:
        text = tr("Add the farthest point")
        no_point = "" if snapshot.has_suggestion else tr("There is no uncovered point to add.")
    else:
        has_points = stepping.chosen or (snapshot is not None and len(snapshot.scene.relaxation))
        text, no_point = tr("Cover them"), "" if has_points else tr("Choose some points first.")
    panel.step.setText(text)
    allow(panel.step, blocked or no_point)
    allow(panel.undo, blocked or ("" if begun or stepping.chosen else tr("There is nothing to undo.")))
    panel.different.setVisible(snapshot is not None and snapshot.is_unfinished)
    allow(panel.different, blocked)


def _refresh_result(
    context: Context, stepping: Stepping, what_if: WhatIf, busy: str, shows_result: bool
) -> None:
    actions, results = context.dock.result_actions, context.results
    has_steps = stepping.snapshot is not None and bool(stepping.snapshot.steps)
    actions.setVisible(has_steps if stepping.active else results.group is not None)
    actions.keep.setVisible(shows_result)
    actions.accept.setVisible(what_if.centers is not None and not stepping.active)
    doubt = tr("An earlier P-Center made this result. Solve again first.") if results.is_doubted else ""
    allow(actions.accept, busy or doubt or ("" if what_if.has_moved else tr("Drag a center first.")))
    actions.pin.setVisible(not stepping.active)
    allow(actions.pin, busy or _why_not_pinning(context))
    actions.what_if.setChecked(what_if.tool.in_use)
    allow(actions.what_if, "" if what_if.centers is not None else busy or _why_not_what_if(context, stepping))
    not_shown = (
        "" if shows_result else tr("End the stepping or the what-if first, to get back to result layers.")
    )
    if shows_result and results.answer is None:
        not_shown = tr("Only the layers of this result were kept. Export them from the Layers panel.")
    for saving in (actions.export, actions.report, actions.print_map):
        allow(saving, busy or not_shown)
    show_text(context.dock.result.stale, _staleness(context) if shows_result else "")


def _staleness(context: Context) -> str:
    results = context.results
    if not results.out_of_date:
        return ""
    if results.is_kept:
        return tr("A kept scenario, made with other settings than these.")
    if results.awaits_pins:
        return tr("The pins have changed. Solve to place the rest.")
    return tr("Out of date: the inputs have changed. Solve again.")


def _why_not_pinning(context: Context) -> str:
    answer = context.results.answer
    if answer is None or answer.result is None or not len(answer.result.centers):
        return tr("There are no new centers to pin.")
    return "" if context.dock.form.goal.builds else tr("This question builds nothing.")


def _why_not_what_if(context: Context, stepping: Stepping) -> str:
    results, answer = context.results, context.results.answer
    if stepping.active:
        return stepping.obstacle
    if answer is not None and way_of(answer.travel).is_discrete:
        return tr("Centers cannot be dragged, since a cost table has costs only for its own sites. Pin some.")
    if answer is not None and (answer.result is None or goal_of(answer.question).is_curve):
        return tr("To drag centers, ask where they should go, how many you need or how many they reach.")
    if answer is None or not len(answer.results[0].centers):
        return tr("There are no new centers to drag.")
    is_stale = results.out_of_date and not results.awaits_pins
    return tr("The result is out of date. Solve again first.") if is_stale else ""
