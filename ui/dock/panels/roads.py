"""The settings of travel along roads, each shown only while it applies."""

from __future__ import annotations

from dataclasses import fields

from qgis.core import QgsVectorLayer
from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt.QtWidgets import QLineEdit

from ...inputs.roads.layer import RoadLayers
from ...inputs.roads.profiles import profile_titles
from ...inputs.roads.settings import KMH, PLAIN, RoadSettings, source_titles, speed_unit_titles
from ...inputs.roads.sources import recognised_quickly
from ...inputs.travel import ROADS
from ...translation import tr
from ...units import LENGTH, TIME
from .class_speeds import FASTEST_SPEED, ClassSpeeds
from .form import Form
from .pickers import LINE_LAYER, FieldPicker, LayerPicker
from .rows import Rows
from .widgets import choice, narrow, row

_WIDEST_TOLERANCE = 10_000


class RoadRows:
    """The settings bear the names of the fields of `RoadSettings`."""

    kind = ROADS

    def __init__(self, form: Form, rows: Rows) -> None:
        self.title, self._form = tr("along roads"), form
        self._picker = LayerPicker(LINE_LAYER, tr("Choose a layer…"))
        form.add("roads", self._picker, tr("Any line layer. Lines join where they share a vertex."))
        rows.place(tr("Roads"), self._picker, lambda: form["travel"] == ROADS)
        self._looked_at: tuple[object, ...] = ()
        self._recognised = PLAIN
        tip = tr("Where the layer comes from, which tells how its classes, directions and speeds are stored")
        self._sources = rows.add(
            "road_source", tr("Read as"), narrow(choice(source_titles())), tip, self._has_fields
        )
        tip = tr("Who travels: which ways are used, and how fast")
        rows.add("profile", tr("Profile"), narrow(choice(profile_titles())), tip, self._has_roads)
        ways = narrow(choice({True: tr("Fastest"), False: tr("Shortest")}))
        ends = narrow(choice({False: tr("from sites"), True: tr("to sites")}))
        form.add("is_fastest", ways, tr("The fastest way is measured in time, and the shortest in distance"))
        form.add("toward_sites", ends, tr("Engines drive from a station, and patients to a clinic"))
        rows.place(tr("Way"), row(ways, ends), self._has_roads)
        self._add_directions(rows)
        self._add_speeds(rows)
        tolerance = _amount(_WIDEST_TOLERANCE, tr(" m"), tr("Shared vertices only"))
        tip = tr("Closes gaps: vertices this near each other count as one junction")
        rows.add("tolerance", tr("Join within"), tolerance, tip, self._has_roads)

    def cost(self) -> str:
        return TIME if self._form["is_fastest"] else LENGTH

    def layers(self) -> RoadLayers:
        values = {setting.name: self._form.applied(setting.name) for setting in fields(RoadSettings)}
        return RoadLayers(self._picker.currentLayer(), RoadSettings(**values))

    def refresh(self) -> None:
        self._sources.setItemText(0, tr("{} (recognised)").format(source_titles()[self._recognise()]))
        self._default_speed.setSuffix(" " + speed_unit_titles()[self._form.applied("speed_unit") or KMH])

    def _recognise(self) -> str:
        """The layer is read only when it has changed."""
        for layer in self._layers() if self._has_roads() else ():
            state = layer.id(), layer.source(), layer.subsetString(), layer.fields().names()
            if state != self._looked_at:
                self._looked_at, self._recognised = state, recognised_quickly(layer)
        return self._recognised

    def _add_directions(self, rows: Rows) -> None:
        def has_field() -> bool:
            return bool(self._form.applied("direction_field"))

        tip = tr("The field that marks one-way streets. OpenStreetMap needs none.")
        rows.add("direction_field", tr("One-way field"), FieldPicker(self._layers), tip, self._has_fields)
        boxes = []
        for name, hint, tip in (
            ("value_forward", "yes", tr("The value of a road that is one-way as drawn")),
            ("value_backward", "-1", tr("The value of a road that is one-way against its drawn direction")),
            ("value_both", "no", tr("The value of a two-way road")),
        ):
            boxes.append(self._form.add(name, QLineEdit(), tip, has_field))
            boxes[-1].setPlaceholderText(hint)
        rows.place(tr("Along, against, both"), row(*boxes), has_field)
        others = narrow(choice({0: tr("Two-way"), 1: tr("One-way as drawn"), -1: tr("One-way against")}))
        rows.add(
            "default_direction", tr("Other values"), others, tr("For any other value, or none"), has_field
        )

    def _add_speeds(self, rows: Rows) -> None:
        def is_timed() -> bool:
            return self._has_roads() and self._form["is_fastest"]

        def has_classes() -> bool:
            return self._has_fields() and (self._form["road_source"] or self._recognise()) != PLAIN

        rows.add(
            "speed_field",
            tr("Speed field"),
            FieldPicker(self._layers),
            tr("A number, or text such as '30 mph'. OpenStreetMap needs none."),
            lambda: self._has_fields() and is_timed(),
        )
        tip = tr(
            "Of the speed field and the typed speeds. Automatic is km/h, unless the field's name says mph."
        )
        rows.add("speed_unit", tr("Speed unit"), narrow(choice(speed_unit_titles())), tip, is_timed)
        tip = tr("Changes to the profile's speeds, for roads without a limit. 0 leaves a class out.")
        rows.add("class_speeds", tr("Speeds by class"), ClassSpeeds(self._form), tip, has_classes)
        self._default_speed = _amount(FASTEST_SPEED, "", tr("By the profile"))
        rows.add(
            "default_speed",
            tr("Default speed"),
            self._default_speed,
            tr("For roads without a speed"),
            is_timed,
        )

    def _layers(self) -> list[QgsVectorLayer]:
        layer = self._picker.currentLayer()
        return [] if layer is None else [layer]

    def _has_roads(self) -> bool:
        return self._form["travel"] == ROADS and bool(self._layers())

    def _has_fields(self) -> bool:
        return self._has_roads() and bool(self._layers()[0].fields().count())


def _amount(highest: float, unit: str, at_zero: str) -> QgsDoubleSpinBox:
    box = QgsDoubleSpinBox()
    box.setRange(0, highest)
    box.setSuffix(unit)
    box.setClearValue(0, at_zero)
    return box
