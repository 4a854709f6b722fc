"""The parameters of travel by a cost table."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterEnum, QgsProcessingParameterFeatureSource

from ...translation import tr
from .parameters import TABLE, Definition, _advanced, _field

# Each field parameter, and its name in a `MatrixChoice`.
FIELDS = {
    "SITE_ID_FIELD": "site_id_field",
    "EXISTING_ID_FIELD": "existing_id_field",
    "DEMAND_ID_FIELD": "demand_id_field",
    "MATRIX_SITE_FIELD": "site_field",
    "MATRIX_DEMAND_FIELD": "demand_field",
    "MATRIX_COST_FIELD": "cost_field",
}
UNITS = ("", "none", "s", "min", "h", "m", "km", "ft", "mi", "nmi")


def matrix_parameters(sites: str) -> list[Definition]:
    """`sites` is the parameter of the candidates, or of the sites to evaluate."""
    existing = _advanced(
        _field("EXISTING_ID_FIELD", tr("Id field of the existing sites"), "EXISTING"),
        tr("If none is chosen, the field of the same name as the candidates' is used."),
    )
    units = [tr("As the column's name says"), tr("Plain number"), *UNITS[2:]]
    return [
        _advanced(
            QgsProcessingParameterFeatureSource("MATRIX", tr("Cost table"), [TABLE], optional=True),
            tr(
                "Travel costs in place of straight lines: a row for each pair of site and demand, or a "
                "column for each of one of them. A missing or empty pair of two places has no way."
            ),
        ),
        _advanced(
            _field("SITE_ID_FIELD", tr("Id field of the sites"), sites),
            tr("Its values stand for the sites in the cost table. If none is chosen, it is guessed."),
        ),
        *([existing] if sites == "CANDIDATES" else []),
        _advanced(
            _field("DEMAND_ID_FIELD", tr("Id field of the demand"), "INPUT"),
            tr("Its values stand for the demand in the cost table. If none is chosen, it is guessed."),
        ),
        _advanced(
            _field("MATRIX_SITE_FIELD", tr("Site column of the cost table"), "MATRIX"),
            tr("If none is chosen, it is recognised by its name or its ids."),
        ),
        _advanced(
            _field("MATRIX_DEMAND_FIELD", tr("Demand column of the cost table"), "MATRIX"),
            tr("If none is chosen, it is recognised by its name or its ids."),
        ),
        _advanced(
            _field("MATRIX_COST_FIELD", tr("Cost column of the cost table"), "MATRIX"),
            tr("If none is chosen, it is recognised by its name, and a time goes before a distance."),
        ),
        _advanced(
            QgsProcessingParameterEnum(
                "MATRIX_UNIT", tr("Unit of the costs"), units, defaultValue=0, optional=True
            ),
            tr("Results, and a bare reach, are in seconds for any time and in metres for any distance."),
        ),
    ]
