"""The latest answer with its layers, and the layers of answers kept for comparison."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...answers.answer import Answer
from ...answers.earlier_answer import EarlierAnswer
from ...inputs.request import Inputs, Question
from ...outputs import summary
from ...outputs.tables import Drawing
from ...translation import tr
from ..dock import Dock
from .choices import Choices
from .layer_group import LayerGroup


class Results(QObject):
    changed = pyqtSignal()

    def __init__(self, project: QgsProject, dock: Dock, choices: Choices) -> None:
        super().__init__(dock)
        self.answer: Answer | None = None
        self.group: LayerGroup | None = None
        self.out_of_date = False
        self._project, self._dock, self._choices = project, dock, choices
        self._keep = dock.result_actions.keep
        self._kept: list[LayerGroup] = []
        self._unreachable: LayerGroup | None = None
        self._hidden = self._is_doubted = False
        self._keep.toggled.connect(self._on_keep)
        choices.settled.connect(self._check_out_of_date)

    def groups(self) -> list[LayerGroup]:
        return list(filter(None, (self.group, self._unreachable, *self._kept)))

    def earlier_answer(self, inputs: Inputs, question: Question) -> EarlierAnswer:
        return EarlierAnswer(inputs, question, self.answer, self._is_doubted)

    def present(self, answer: Answer, drawing: Drawing) -> None:
        title, kept = summary.title(answer), self.group if self._keep.isChecked() else None
        if kept is not None:
            kept.mark(out_of_date=False)
            kept.put_away()
            self._kept.append(kept)
            self.group, self._hidden = None, False
        self._keep.setChecked(False)
        if self.group is None:
            self.group = LayerGroup.add(self._project, title, drawing, self._exclude_from_pickers, model=kept)
        else:
            self.group.update(title, drawing, self._exclude_from_pickers)
        # Another p of a trade-off is the same answer.
        self._is_doubted &= self.answer is not None and answer.results is self.answer.results
        self.answer = answer
        self._check_out_of_date()
        self.changed.emit()

    def show_unreachable(self, drawing: Drawing | None) -> None:
        if self._unreachable is not None:
            self._unreachable.remove()
            self._unreachable = None
        if drawing is not None:
            self._unreachable = LayerGroup.add(
                self._project, tr("P-Center: no answer"), drawing, self._exclude_from_pickers
            )
            self.changed.emit()

    def hide_layers(self, hidden: bool) -> None:
        """While something else is drawn on the map. A group that the user unticked stays so."""
        hidden = hidden or self._unreachable is not None
        if self.group is not None and hidden != self._hidden:
            self._hidden = self.group.set_visible(not hidden) and hidden

    def to_dict(self) -> dict[str, Any]:
        return {
            "answer": self.answer and self.answer.to_dict(),
            "group": self.group and self.group.to_dict(),
            "keep": self._keep.isChecked(),
            "hidden": self._hidden,
            "doubted": self._is_doubted,
            "kept": [group.to_dict() for group in self._kept if group.layers()],
            "unreachable": self._unreachable and self._unreachable.to_dict(),
        }

    def parse(self, stored: dict[str, Any]) -> Callable[[], None]:
        """Checks what `to_dict` gave, and returns the step that restores it."""
        answer = None if stored["answer"] is None else Answer.from_dict(stored["answer"])
        group = None if answer is None else LayerGroup.from_dict(self._project, stored["group"])
        kept = [LayerGroup.from_dict(self._project, entry) for entry in stored["kept"]]
        unreachable = (
            LayerGroup.from_dict(self._project, stored["unreachable"]) if stored["unreachable"] else None
        )
        keep, hidden = bool(stored["keep"]), bool(stored["hidden"])
        doubted = bool(stored.get("doubted", answer is not None and _overlays_longitudes(answer)))

        def restore() -> None:
            self.answer, self.group, self._kept, self._unreachable = answer, group, kept, unreachable
            self._hidden, self._is_doubted = hidden, doubted
            for restored in self.groups():
                restored.refill()
            self._keep.setChecked(keep)
            self._on_keep()

        return restore

    def reset(self) -> None:
        self.answer = self.group = self._unreachable = None
        self._kept, self._hidden, self.out_of_date = [], False, False
        self._is_doubted = False
        self._keep.setChecked(False)
        self._on_keep()

    def _check_out_of_date(self) -> None:
        self.out_of_date = self.answer is not None and not self._choices.is_answered_by(self.answer)
        if self.group is not None:
            self.group.mark(self.out_of_date)

    def _on_keep(self) -> None:
        self._exclude_from_pickers([])
        self.changed.emit()

    def _exclude_from_pickers(self, coming: list[QgsVectorLayer]) -> None:
        """Layers that the next answer overwrites cannot be its inputs. A kept result's can."""
        replaced = filter(None, (None if self._keep.isChecked() else self.group, self._unreachable))
        layers = [*coming, *(layer for group in replaced for layer in group.all_layers().values())]
        for picker in self._dock.pickers():
            picker.setExceptedLayerList(layers)


def _overlays_longitudes(answer: Answer) -> bool:
    """Version 1.0 could misplace these areas by a turn of the globe, which made its bracket false."""
    return not answer.planar and bool({"allowed", "excluded", "inside_region"} & answer.sources.keys())
