"""What the user has chosen in the dock, as the inputs and the question of a run."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QLocale, QObject, QTimer, pyqtSignal

from ....pcenter_core import PCenterError
from ....pcenter_core.internal import stoppable
from ...answers.answer import Answer
from ...geometry import crs_wkt, qgis_crs
from ...goals import goal_of
from ...inputs.reader import InputLayers, open_inputs
from ...inputs.request import Inputs
from ...options import kinds
from ...options.option import Option, filled, options_of
from ...options.question import Question
from ...options.roads import migrated
from ...translation import tr
from ...units import LENGTH, TIME, parse_number
from ..canvas.coordinates import reprojected
from ..connections import Connections
from ..dock import Dock
from ..panels.pickers import FieldPicker
from .extra_points import ExtraPoints, Point, parse_points

SETTLE_MILLISECONDS = 200
# How long the dock may freeze merely to see whether the inputs changed.
QUICK_READ_SECONDS = 0.5

# A change to any other setting has the layers read again.
_NOT_INPUTS = {option.key for option in options_of(Question)}
_LAYER_CHANGES = (
    "dataChanged",
    "layerModified",
    "afterRollBack",
    "crsChanged",
    "subsetStringChanged",
    "dataSourceChanged",
)


class Choices(QObject):
    """`changed` is emitted at every change, and `settled` once after a burst of them."""

    changed = pyqtSignal()
    settled = pyqtSignal()

    def __init__(self, project: QgsProject, dock: Dock) -> None:
        super().__init__(dock)
        self.extra = ExtraPoints()
        self.extent: QgsReferencedRectangle | None = None
        self._project, self._dock, self._form = project, dock, dock.form
        self._inputs: Inputs | None = None
        self._revision = 0
        self._is_just_opened = False
        self._watched, self._connections = Connections(), Connections()
        self._settling = QTimer(self, singleShot=True, interval=SETTLE_MILLISECONDS, timeout=self.settled)
        self._form.changed.connect(self._on_setting)
        self.extra.changed.connect(self._on_inputs)
        self._connections.add(project, "transformContextChanged", self._on_inputs)

    @property
    def is_settled(self) -> bool:
        return not self._settling.isActive()

    @property
    def demand(self) -> list[QgsVectorLayer]:
        return self._form.layers("demand")

    def known(self) -> tuple[Inputs, Question] | None:
        """What was last read, unless it has changed since."""
        if self._inputs is None:
            return None
        return self._inputs, _question(self._form.applied_values(), self._inputs)

    def open(self) -> tuple[Callable[[], Inputs], Callable[[Inputs], tuple[Inputs, Question]]]:
        """Takes the layers and the settings as they are now. Changes made meanwhile do not reach it.

        Returns the reading, which any thread may do, and what takes its value on the main one.
        """
        read = open_inputs(self._input_layers(), self._project.transformContext())
        settings, revision = self._form.applied_values(), self._revision

        def finish(inputs: Inputs) -> tuple[Inputs, Question]:
            if revision == self._revision:
                self._inputs = inputs
            return inputs, _question(settings, inputs)

        return read, finish

    def pins_in(self, crs: str) -> tuple[Point, ...]:
        return _pins(self._form.applied("pinned"), crs)

    def has_pins_of(self, answer: Answer) -> bool:
        return sorted(self.pins_in(answer.crs)) == sorted(answer.question.pinned)

    def is_answered_by(self, answer: Answer, ignore_pins: bool = False) -> bool:
        if self._form["question"] != answer.question.kind:
            return False
        try:
            inputs, question = self.known() or self._read_briefly()
        except PCenterError:
            return False
        if goal_of(question) is not goal_of(answer.question):
            return False
        options = (option for option in self._form.goal.options if option.key in _NOT_INPUTS)
        names = (option.field for option in options if option.outdates)
        same = (getattr(question, name) == getattr(answer.question, name) for name in names)
        return all(same) and answer.is_for(inputs) and (ignore_pins or self.has_pins_of(answer))

    def limit_to(self, extent: QgsReferencedRectangle | None) -> None:
        self.extent = extent
        self._on_inputs()

    def to_dict(self) -> dict[str, Any]:
        """QGIS does not save selections, so the study does."""
        selecting = self.demand if self._form["selected_only"] else []
        return {
            "settings": self._form.values(),
            "selected": {layer.id(): sorted(layer.selectedFeatureIds()) for layer in selecting},
            "extra_points": self.extra.to_dict(),
            "extent": None if self.extent is None else _extent_to_dict(self.extent),
        }

    def parse(self, stored: dict[str, Any]) -> Callable[[], None]:
        """Checks what `to_dict` gave, and returns the step that restores it."""
        self._form.check(settings := migrated(stored["settings"]))
        selected = {layer_id: [int(number) for number in ids] for layer_id, ids in stored["selected"].items()}
        points = ExtraPoints.parse(stored["extra_points"])
        extent = None if stored["extent"] is None else _extent_from_dict(stored["extent"])

        def restore() -> None:
            self._form.reset(**settings)
            for layer in self.demand:
                if layer.id() in selected and not layer.selectedFeatureCount():
                    layer.selectByIds(selected[layer.id()])
            self.extra.reset(*points)
            self.limit_to(extent)
            self._is_just_opened = True

        return restore

    def reset(self) -> None:
        self._form.reset()
        self.extra.reset([], QgsCoordinateReferenceSystem())
        self.limit_to(None)

    def close(self) -> None:
        self._settling.stop()
        self._watched.clear()
        self._connections.clear()

    def _read_briefly(self) -> tuple[Inputs, Question]:
        """On this thread. Only a project that is being opened waits for slow inputs."""
        deadline = math.inf if self._is_just_opened else time.monotonic() + QUICK_READ_SECONDS
        self._is_just_opened = False
        with stoppable(lambda: time.monotonic() > deadline):
            read, finish = self.open()
            return finish(read())

    def _input_layers(self) -> InputLayers:
        form, extra = self._form, self.extra
        values = form.values_of(options_of(InputLayers))
        values.update(extra_points=extra.points, extra_points_crs=extra.crs, extent=self.extent)
        return filled(InputLayers, {**values, "travel": form.way.layers(form.values_of(form.way.options))})

    def _on_setting(self, name: str) -> None:
        if name not in _NOT_INPUTS:
            self._forget()
            self._watch_layers()
            self._offer_fields()
        self._announce()

    def _watch_layers(self) -> None:
        self._watched.clear()
        for layer in {picker.currentLayer() for picker in self._dock.pickers()} - {None}:
            for signal in _LAYER_CHANGES:
                self._watched.add(layer, signal, self._on_inputs)
            self._watched.add(layer, "updatedFields", self._offer_fields)
        for layer in self.demand:
            self._watched.add(layer, "selectionChanged", self._on_selection)

    def _offer_fields(self) -> None:
        for picker in self._dock.findChildren(FieldPicker):
            picker.offer_fields()

    def _on_selection(self) -> None:
        self._dock.refresh_form()
        if self._form["selected_only"]:
            self._on_inputs()

    def _on_inputs(self) -> None:
        self._forget()
        self._announce()

    def _forget(self) -> None:
        self._inputs = None
        self._revision += 1
        self._is_just_opened = False

    def _announce(self) -> None:
        self._settling.start()
        self.changed.emit()


def _pins(setting: dict[str, Any], crs: str) -> tuple[Point, ...]:
    if not setting["points"]:
        return ()
    pins = reprojected(parse_points(setting["points"]), qgis_crs(setting["crs"]), qgis_crs(crs))
    if None in pins:
        raise PCenterError(tr("A pinned center has no place in the demand's CRS. Press 'Unpin all'."))
    return tuple(sorted(pins))


def _question(form: dict[str, Any], inputs: Inputs) -> Question:
    """`form` has the applied settings by their keys."""
    typed_unit = form["reach_time_unit" if inputs.travel.cost == TIME else "reach_unit"]
    options = (option for option in options_of(Question) if option.key in form)
    values = {option.field: _value(option, form[option.key], inputs, typed_unit) for option in options}
    question = filled(Question, {**values, "kind": form["question"]})
    if question.reach is None and form["measure"] == "share":
        raise PCenterError(tr("There is no reach. Type one, or chart the radius instead of the share."))
    if question.reach is not None and inputs.travel.cost == LENGTH:
        question = replace(question, unit=question.unit or typed_unit)
    # A trade-off begins with the pins, and with enough sites for the backups.
    existing = 0 if inputs.existing is None else len(inputs.existing)
    least = max(len(question.pinned), question.backups + 1 - existing)
    return replace(question, p_min=max(question.p_min, min(least, question.p_max)))


def _value(option: Option, setting: Any, inputs: Inputs, typed_unit: str) -> Any:
    kind = option.kind
    if isinstance(kind, kinds.Pins):
        return _pins(setting, inputs.crs)
    if isinstance(kind, kinds.Percent):
        return setting / 100
    if not isinstance(kind, (kinds.Cost, kinds.Quantity)):
        return type(option.default)(setting)
    if not setting.strip():
        return option.default
    if isinstance(kind, kinds.Cost):
        return inputs.unit().parse(setting, typed_unit)
    with suppress(ValueError):
        if 0 < (number := parse_number(setting, QLocale().decimalPoint())) < math.inf:
            return number
    text = tr("'{}' is not a clear {}. Type a number above 0 without thousands separators.")
    raise PCenterError(text.format(setting, kind.noun))


def _extent_to_dict(box: QgsReferencedRectangle) -> dict[str, Any]:
    corners = [[box.xMinimum(), box.yMinimum()], [box.xMaximum(), box.yMaximum()]]
    return {"crs": crs_wkt(box.crs()), "corners": corners}


def _extent_from_dict(stored: dict[str, Any]) -> QgsReferencedRectangle:
    low, high = parse_points(stored["corners"])
    return QgsReferencedRectangle(QgsRectangle(*low, *high), qgis_crs(stored["crs"]))
