"""What the user has chosen in the dock, as the inputs and the question of a run."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QLocale, QObject, QTimer, pyqtSignal

from ....pcenter_core import PCenterError
from ....pcenter_core.stopping import stoppable
from ...answers.answer import Answer
from ...geometry import crs_wkt, is_planar, qgis_crs
from ...inputs.reader import InputLayers, open_inputs
from ...inputs.request import COVER, EVALUATE, MOST, TRADEOFF, Inputs, Question
from ...inputs.roads.settings import migrated
from ...translation import tr
from ...units import LENGTH, TIME, parse_number
from ..canvas.coordinates import carried
from ..connections import Connections
from ..dock import Dock
from .extra_points import ExtraPoints, Point, parse_points

SETTLE_MILLISECONDS = 200
# How long the dock may freeze merely to see whether the inputs changed.
QUICK_READ_SECONDS = 0.5

# A change to any other setting has the layers read again.
_NOT_INPUTS = {
    "p",
    "pinned",
    "p_min",
    "p_max",
    "reach",
    "reach_unit",
    "reach_time_unit",
    "measure",
    "share_percent",
    "backups",
    "capacity",
    "gap_percent",
    "time_limit",
    "unit",
    "solver",
    "seed",
}
_LAYER_CHANGES = (
    "dataChanged",
    "layerModified",
    "afterRollBack",
    "crsChanged",
    "subsetStringChanged",
    "dataSourceChanged",
)
_ASKED = {COVER: ("p",), MOST: ("p",), TRADEOFF: ("p_min", "p_max")}
_ASKED_OF_ALL = ("reach", "share", "backups", "capacity")


class Reading(NamedTuple):
    """`work` may run on any thread, and `finish` takes its value on the main one."""

    work: Callable[[], Inputs]
    finish: Callable[[Inputs], tuple[Inputs, Question]]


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
        return self._dock.demand.layers.layers()

    @property
    def looks_planar(self) -> bool:
        return bool(self.demand) and is_planar(self.demand[0].crs())

    def known(self) -> tuple[Inputs, Question] | None:
        """What was last read, unless it has changed since."""
        if self._inputs is None:
            return None
        return self._inputs, _question(self._form.applied_values(), self._inputs)

    def open(self) -> Reading:
        """Takes the layers and the settings as they are now. Changes made meanwhile do not reach it."""
        read = open_inputs(self._input_layers(), self._project.transformContext())
        settings, revision = self._form.applied_values(), self._revision

        def finish(inputs: Inputs) -> tuple[Inputs, Question]:
            if revision == self._revision:
                self._inputs = inputs
            return inputs, _question(settings, inputs)

        return Reading(read, finish)

    def pins_in(self, crs: str) -> tuple[Point, ...]:
        return _pins(self._form.applied("pinned"), crs)

    def has_pins_of(self, answer: Answer) -> bool:
        return sorted(self.pins_in(answer.crs)) == sorted(answer.question.pinned)

    def is_answered_by(self, answer: Answer, pins_aside: bool = False) -> bool:
        if self._form["question"] != answer.question.kind:
            return False
        try:
            inputs, question = self.known() or self._read_briefly()
        except PCenterError:
            return False
        asked = (*_ASKED.get(question.kind, ()), *_ASKED_OF_ALL)
        same = (getattr(question, name) == getattr(answer.question, name) for name in asked)
        return all(same) and answer.is_for(inputs) and (pins_aside or self.has_pins_of(answer))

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
            reading = self.open()
            return reading.finish(reading.work())

    def _input_layers(self) -> InputLayers:
        form = self._form.applied_values()
        return InputLayers(
            demand=self.demand,
            selected_only=form["selected_only"],
            extra_points=self.extra.points,
            extra_points_crs=self.extra.crs,
            extent=self.extent,
            **{
                name: form[name]
                for name in ("weight_field", "population_field", "name_field", "capacity_field")
            },
            existing=self._layer("sites" if form["question"] == EVALUATE else "existing"),
            inside_region=form["inside_region"],
            allowed=self._layer("allowed"),
            excluded=self._layer("excluded"),
            candidates=self._layer("candidates"),
            travel=self._dock.travel_options.layers(),
        )

    def _layer(self, setting: str) -> QgsVectorLayer | None:
        return self._project.mapLayer(self._form.applied(setting))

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
        for picker in self._dock.field_pickers():
            picker.offer_fields()

    def _on_selection(self) -> None:
        self._dock.demand.refresh()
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
    pins = carried(parse_points(setting["points"]), qgis_crs(setting["crs"]), qgis_crs(crs))
    if None in pins:
        raise PCenterError(tr("A pinned center has no place in the demand's CRS. Press 'Unpin all'."))
    return tuple(sorted(pins))


def _question(form: dict[str, Any], inputs: Inputs) -> Question:
    kind, cost, pinned = form["question"], inputs.travel.cost, _pins(form["pinned"], inputs.crs)
    reach_unit = form["reach_time_unit" if cost == TIME else "reach_unit"]
    has_reach = form["reach"].strip()
    if form["measure"] == "share" and not has_reach:
        raise PCenterError(tr("There is no reach. Type one, or chart the radius instead of the share."))
    least = max(len(pinned), form["backups"] + 1 - (0 if inputs.existing is None else len(inputs.existing)))
    return Question(
        kind=kind,
        reach=inputs.unit().parse(form["reach"], reach_unit) if has_reach else None,
        gap=form["gap_percent"] / 100,
        time_limit=float(form["time_limit"]),
        unit=form["unit"] or (reach_unit if has_reach and cost == LENGTH else ""),
        pinned=pinned,
        share=form["share_percent"] / 100,
        capacity=_capacity(form["capacity"]) if form["capacity"].strip() else None,
        # A trade-off begins with the pins, and with enough sites for the backups.
        p_min=max(form["p_min"], min(least, form["p_max"])),
        **{name: form[name] for name in ("p", "p_max", "seed", "solver", "backups")},
    )


def _capacity(text: str) -> float:
    with suppress(ValueError):
        if 0 < (capacity := parse_number(text, QLocale().decimalPoint())) < math.inf:
            return capacity
    raise PCenterError(
        tr("'{}' is not a clear capacity. Type a number above 0 without thousands separators.").format(text)
    )


def _extent_to_dict(box: QgsReferencedRectangle) -> dict[str, Any]:
    corners = [[box.xMinimum(), box.yMinimum()], [box.xMaximum(), box.yMaximum()]]
    return {"crs": crs_wkt(box.crs()), "corners": corners}


def _extent_from_dict(stored: dict[str, Any]) -> QgsReferencedRectangle:
    low, high = parse_points(stored["corners"])
    return QgsReferencedRectangle(QgsRectangle(*low, *high), qgis_crs(stored["crs"]))
