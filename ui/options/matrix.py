"""The options of travel by a cost table. Whatever the user does not choose is recognised."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..translation import tr
from ..units import TIME_UNITS, UNITS
from .kinds import Choice, Field, Layer, Note
from .option import Parameter, Settings, option

# For costs that are neither a distance nor a time, whatever their heading says.
NO_UNIT = "none"
_UNITS = {NO_UNIT: tr("Plain number"), **{unit: unit for unit in (*TIME_UNITS, *UNITS)}}


def _has_sites(form: Settings) -> bool:
    return bool(form.applied("sites") or form.applied("candidates"))


def _column(key: str, label: str, advice: str = "") -> Any:
    text = advice or tr("If you choose none, it is recognised by its name or its ids.")
    return option("", Field(("matrix",)), label, text, Parameter(key.upper(), advanced=True), key=key)


@dataclass(frozen=True)
class MatrixChoice:
    """Each `..._id_field` is a field of the features, and each other `..._field` a column of the table."""

    matrix = option(
        None,
        Layer("table", tr("Choose a table…")),
        tr("Cost table"),
        tr(
            "Travel costs, such as from QNEAT3, ORS Tools, Valhalla or ArcGIS: a row for each pair of site "
            "and demand, or a column for each of one of them. A missing or empty pair has no way."
        ),
        Parameter("MATRIX", advanced=True),
    )
    matrix_needs = option(
        None,
        Note(),
        when=lambda form: not _has_sites(form),
        hint=lambda _: tr("Choose the sites that it has costs for, under 'Sites'."),
    )
    site_id_field: str = option(
        "",
        Field(("candidates", "sites")),
        tr("Site ids"),
        tr("The field that stands for the sites in the table. If you choose none, it is guessed."),
        Parameter("SITE_ID_FIELD", advanced=True),
        when=_has_sites,
    )
    existing_id_field: str = option(
        "",
        Field(("existing",)),
        tr("Existing sites' ids"),
        tr("If you choose none, the field of the same name as under 'Site ids' is taken."),
        Parameter("EXISTING_ID_FIELD", advanced=True),
        when=lambda form: form.applied("existing"),
    )
    demand_id_field: str = option(
        "",
        Field(("demand",)),
        tr("Demand ids"),
        tr("The field that stands for the demand in the table. If you choose none, it is guessed."),
        Parameter("DEMAND_ID_FIELD", advanced=True),
    )
    matrix_found = option(None, Note(), when=lambda form: form["matrix"], hint=lambda form: form.recognised)
    site_field: str = _column("matrix_site_field", tr("Site column"))
    demand_field: str = _column("matrix_demand_field", tr("Demand column"))
    cost_field: str = _column(
        "matrix_cost_field", tr("Cost column"), tr("If you choose none, a time goes before a distance.")
    )
    unit: str = option(
        "",
        Choice({"": tr("Automatic"), **_UNITS}),
        tr("Costs are in"),
        tr("Automatic goes by the column's name. Results are in seconds or metres, whatever the unit."),
        Parameter("MATRIX_UNIT", advanced=True),
        key="matrix_unit",
    )

    @property
    def id_fields(self) -> set[str]:
        return {self.site_id_field, self.existing_id_field, self.demand_id_field} - {""}
