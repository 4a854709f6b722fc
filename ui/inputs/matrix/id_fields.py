"""Guessing the fields that hold the features' ids, by the values that the table has too."""

from __future__ import annotations

from dataclasses import replace

from ....pcenter_core import PCenterError
from ....pcenter_core.internal import check_stop
from ...options.matrix import MatrixChoice
from ...translation import tr
from ..attributes import Attributes
from ..formats import quoted_names
from ..request import Inputs
from .features import column_ids, demand_name, require_field
from .ids import Ids

# A field must tell more than this share of the features apart, and the table must list as many. To ask
# for all would let a row number win over the true field, if that has one mistyped id.
_LEAST_SHARE = 0.5


class IdFields:
    """The chosen id fields, and where none is chosen, each that may be one."""

    def __init__(self, inputs: Inputs, choice: MatrixChoice) -> None:
        candidates, existing = inputs.candidate_features.attributes, inputs.existing_features.attributes
        site_field = choice.site_id_field or ("" if candidates.rows else choice.existing_id_field)
        self._is_chosen = bool(site_field), bool(choice.demand_id_field)
        self._demand = _options(inputs.attributes, choice.demand_id_field, demand_name(inputs))
        self._sites = others = {}
        if existing.rows:
            field = choice.existing_id_field or site_field
            self._sites = others = _options(existing, field, inputs.sources["existing"])
        if candidates.rows:
            self._sites = _options(candidates, site_field, inputs.sources["candidates"])
        options = (*self._sites.values(), *self._demand.values(), *others.values())
        self._known = Ids([text for ids in options for text in ids if text])

    def is_id(self, text: str) -> bool:
        return text in self._known

    def guessed(
        self, choice: MatrixChoice, listed: tuple[list[str], list[str]]
    ) -> tuple[MatrixChoice, list[str]]:
        """The choice with each field that alone fits the two sides of the table, and words that say so."""
        if all(self._is_chosen):
            return choice, []
        sides = [Ids(texts) for texts in listed]
        ways = [
            (_fitting(self._sites, one), _fitting(self._demand, other)) for one, other in (sides, sides[::-1])
        ]
        ways = [way for way in ways if all(way)] or ways
        told, roles = [], {"site_id_field": tr("sites"), "demand_id_field": tr("demand")}
        for at, (setting, role) in enumerate(roles.items()):
            fields = {ids: field for way in ways for field, ids in way[at].items()}
            if self._is_chosen[at] or not fields:
                continue
            if len(fields) > 1:
                raise PCenterError(
                    tr(
                        "The table's ids fit several fields of the {role}: {fields}. Choose the id field."
                    ).format(role=role, fields=quoted_names(list(fields.values())))
                )
            (field,) = fields.values()
            choice = replace(choice, **{setting: field})
            told.append(tr("The ids of the {role} are taken from '{field}'.").format(role=role, field=field))
        return choice, told


def _options(attributes: Attributes, chosen: str, name: str) -> dict[str, tuple[str, ...]]:
    """The id of each feature, by field."""
    if chosen:
        require_field(attributes, chosen, name)
        return {chosen: tuple(column_ids(attributes, chosen))}
    fields = {column.name: tuple(column_ids(attributes, column.name)) for column in attributes.columns}
    return {field: ids for field, ids in fields.items() if len(set(ids) - {""}) > _LEAST_SHARE * len(ids)}


def _fitting(options: dict[str, tuple[str, ...]], listed: Ids) -> dict[str, tuple[str, ...]]:
    check_stop()
    return {
        field: ids
        for field, ids in options.items()
        if sum(text in listed for text in set(ids)) > _LEAST_SHARE * len(ids)
    }
