"""The results with their layers: the latest, those kept as scenarios, and which of them is shown."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...answers.answer import Answer
from ...inputs.request import Inputs
from ...options.question import Question
from ...outputs import summary
from ...outputs.grids.scenarios import Scenario, scenario_grid
from ...outputs.grids.sites import closure_grid, load_grid
from ...outputs.tables import Drawing
from ...solving.earlier_answer import EarlierAnswer
from ...solving.solver import read_answer
from ...translation import tr
from ..display import answer_view
from ..dock import Dock
from ..panels.results.result import ResultView
from .choices import Choices
from .layer_group import LayerGroup


@dataclass(eq=False)
class _Entry:
    """Unless it is kept, the next answer reuses its layers. Version 1.0 kept layers without their answer."""

    answer: Answer | None
    group: LayerGroup
    is_kept: bool = False
    is_doubted: bool = False

    def to_dict(self) -> dict[str, Any]:
        return {
            "answer": self.answer and self.answer.to_dict(),
            "keep": self.is_kept,
            "doubted": self.is_doubted,
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any], group: LayerGroup) -> _Entry:
        answer = None if stored.get("answer") is None else read_answer(stored["answer"])
        is_doubted = stored.get("doubted", answer is not None and _overlays_longitudes(answer))
        return cls(answer, group, bool(stored.get("keep", True)), bool(is_doubted))


class Results(QObject):
    """`answer` and `group` are those that are shown. `awaits_pins` if only the pins make it `out_of_date`."""

    changed = pyqtSignal()

    def __init__(self, project: QgsProject, dock: Dock, choices: Choices) -> None:
        super().__init__(dock)
        self.out_of_date = self.awaits_pins = False
        self._project, self._dock, self._choices = project, dock, choices
        self._entries: list[_Entry] = []
        self._shown: _Entry | None = None
        self._unreachable: LayerGroup | None = None
        self._hidden = False
        dock.result_actions.keep.toggled.connect(self.keep)
        choices.settled.connect(self._check_out_of_date)

    @property
    def answer(self) -> Answer | None:
        return None if self._shown is None else self._shown.answer

    @property
    def group(self) -> LayerGroup | None:
        return None if self._shown is None else self._shown.group

    @property
    def is_kept(self) -> bool:
        return self._shown is not None and self._shown.is_kept

    @property
    def is_doubted(self) -> bool:
        """Whether version 1.0 may have proved it wrongly, so that no later answer may reuse its bounds."""
        return self._shown is not None and self._shown.is_doubted

    @property
    def place(self) -> int:
        """The shown result's index among the scenarios."""
        return -1 if self._shown is None else self._listed().index(self._shown)

    def layers(self) -> list[QgsVectorLayer]:
        return [] if self.group is None else list(self.group.layers().values())

    def view(self) -> ResultView:
        """The shown result, with the table of scenarios."""
        if (group := self.group) is None:
            return ResultView()
        view = ResultView(group.name, [tr("An earlier P-Center kept only the layers of this result.")])
        if (answer := self.answer) is not None:
            sites = load_grid(answer, group.drawing) or closure_grid(answer, group.drawing)
            title = tr("Loads") if answer.has_capacity else tr("Closures")
            view = replace(answer_view(answer), sites=sites, sites_title=title)
        offer = "" if self.out_of_date else view.offer
        return replace(
            view, scenarios=scenario_grid(self.scenarios()), chosen_scenario=self.place, offer=offer
        )

    def groups(self) -> list[LayerGroup]:
        return list(filter(None, (*(entry.group for entry in self._entries), self._unreachable)))

    def scenarios(self) -> list[Scenario]:
        """Oldest first, and none until a result is kept. A scenario's name is that of its layer group."""
        listed = self._listed()
        if not any(entry.is_kept for entry in listed) and len(listed) < 2:
            return []
        return [Scenario(entry.group.name, entry.answer, entry.group.drawing) for entry in listed]

    def earlier_answer(self, inputs: Inputs, question: Question) -> EarlierAnswer:
        return EarlierAnswer(inputs, question, self.answer, self.is_doubted)

    def present(self, answer: Answer, drawing: Drawing) -> None:
        former, title = self._shown, summary.title(answer)
        # Another p of a trade-off is the same answer, with the very same centers.
        first = self.answer.results[:1] if self.answer else ()
        is_doubted = self.is_doubted and any(a.centers is b.centers for a, b in zip(first, answer.results))
        spare = [entry for entry in self._entries if not entry.is_kept]
        if former is None or former.is_kept:
            self._close_group()
        else:
            spare = [former, *(entry for entry in spare if entry is not former)]
        group = spare[0].group if spare else LayerGroup(self._project)
        group.update(title, drawing, self._exclude_from_pickers, None if spare else self.group)
        if spare and spare[0] is not former:
            group.set_open(True)
        for entry in spare[1:]:
            entry.group.remove()
        shown = _Entry(answer, group, is_doubted=is_doubted)
        self._entries = [*(entry for entry in self._entries if entry.is_kept), shown]
        self._select(shown)

    def show_scenario(self, place: int) -> None:
        if (entry := self._listed()[place]) is not self._shown:
            self._close_group()
            entry.group.set_open(True)
            self._select(entry)

    def rename(self, place: int, name: str) -> None:
        """A result that is worth a name is kept."""
        entry = self._listed()[place]
        if name.strip():
            entry.group.rename(name.strip())
            entry.is_kept = True
        self._select(self._shown)

    def keep(self, wanted: bool = True) -> None:
        if self._shown is not None and self._shown.is_kept != wanted:
            self._shown.is_kept = wanted
            self._select(self._shown)

    def show_unreachable(self, drawing: Drawing | None) -> None:
        if self._unreachable is not None:
            self._unreachable.remove()
            self._unreachable = None
        if drawing is not None:
            self._unreachable = LayerGroup(self._project)
            self._unreachable.update(tr("P-Center: no answer"), drawing, self._exclude_from_pickers)
            self.changed.emit()

    def hide_layers(self, hidden: bool) -> None:
        """While something else is drawn on the map. A group that the user unticked stays so."""
        hidden = hidden or self._unreachable is not None
        if self.group is not None and hidden != self._hidden:
            self._hidden = self.group.set_visible(not hidden) and hidden

    def to_dict(self) -> dict[str, Any]:
        others = (entry for entry in self._listed() if entry is not self._shown)
        return {
            **({"answer": None, "keep": False} if self._shown is None else self._shown.to_dict()),
            "group": self.group and self.group.to_dict(),
            "place": self.place,
            "hidden": self._hidden,
            "kept": [{**entry.group.to_dict(), **entry.to_dict()} for entry in others],
            "unreachable": self._unreachable and self._unreachable.to_dict(),
        }

    def parse(self, stored: dict[str, Any]) -> Callable[[], None]:
        """Checks what `to_dict` gave, and returns the step that restores it."""
        group_of, shown = partial(LayerGroup.from_dict, self._project), None
        entries = [_Entry.from_dict(kept, group_of(kept)) for kept in stored["kept"]]
        if stored["answer"] is not None or stored["group"] is not None:
            shown = _Entry.from_dict(stored, group_of(stored["group"]))
            entries.insert(int(stored.get("place", len(entries))), shown)
        unreachable = group_of(stored["unreachable"]) if stored["unreachable"] else None
        hidden = bool(stored["hidden"])

        def restore() -> None:
            self._entries, self._shown, self._unreachable, self._hidden = entries, shown, unreachable, hidden
            for restored in self.groups():
                restored.refill()
            self._announce()

        return restore

    def reset(self) -> None:
        self._entries, self._unreachable, self._hidden = [], None, False
        self._select(None)

    def _listed(self) -> list[_Entry]:
        """Removing a scenario's layers removes the scenario."""
        return [entry for entry in self._entries if entry is self._shown or entry.group.layers()]

    def _close_group(self) -> None:
        if self.group is not None:
            self.group.mark(out_of_date=False)
            self.group.set_open(False)
        self._hidden = False

    def _select(self, entry: _Entry | None) -> None:
        self._shown = entry
        self._check_out_of_date()
        self._announce()

    def _announce(self) -> None:
        self._dock.result_actions.keep.setChecked(self.is_kept)
        self._exclude_from_pickers([])
        self.changed.emit()

    def _check_out_of_date(self) -> None:
        answer, choices = self.answer, self._choices
        fits = answer is None or choices.is_answered_by(answer, ignore_pins=True)
        self.awaits_pins = answer is not None and fits and not choices.has_pins_of(answer)
        self.out_of_date = self.awaits_pins or not fits
        if self.group is not None:
            self.group.mark(self.out_of_date and not self.is_kept)

    def _exclude_from_pickers(self, coming: list[QgsVectorLayer]) -> None:
        """Layers that the next answer overwrites cannot be its inputs. A kept result's can."""
        replaced = filter(None, (*(e.group for e in self._entries if not e.is_kept), self._unreachable))
        layers = [*coming, *(layer for group in replaced for layer in group.all_layers().values())]
        for picker in self._dock.pickers():
            picker.setExceptedLayerList(layers)


def _overlays_longitudes(answer: Answer) -> bool:
    """Version 1.0 could misplace these areas by a turn of the globe, which made its bracket false."""
    return not answer.planar and bool({"allowed", "excluded", "inside_region"} & answer.sources.keys())
