"""From a cost table and the features' ids to the travel of a request."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ....pcenter_core import PCenterError
from ....pcenter_core.internal import MAX_MATRIX_CELLS
from ...options.matrix import MatrixChoice
from ...translation import tr
from ...units import LENGTH, NUMBER, TIME, TIME_UNITS, UNITS, converted
from ..common_crs import CommonCrs
from ..reader import InputLayers, TravelLayers, TravelReader
from ..request import Inputs
from ..sources import Source
from ..travel import MATRIX
from .cells import Cells, long_cells, require_few_costs, wide_cells
from .features import feature_ids
from .id_fields import IdFields
from .layout import Long, Wide, layout_of, stated_unit
from .matching import matched
from .table import OpenTable, open_table, unchecked_table
from .travel import MatrixTravel, rows_by_place


@dataclass(frozen=True, eq=False)
class MatrixLayers(TravelLayers):
    table: Source | None
    choice: MatrixChoice

    def open(self, chosen: InputLayers) -> TravelReader:
        if self.table is None:
            raise PCenterError(tr("There is no cost table. Choose one under Travel."))
        if len(chosen.extra_points):
            raise PCenterError(
                tr("Extra points have no costs in a cost table. Delete them, or change the travel.")
            )
        if chosen.candidates is None and chosen.existing is None:
            raise PCenterError(tr("A cost table needs the sites that it has costs for. Choose their layer."))
        return partial(_read, open_table(self.table), self.choice)

    def expected_cost(self) -> str:
        """What the costs will be, as far as the table's headings tell."""
        return _cost_of(_unit(*self._expected(), self.choice))

    def expected_reading(self) -> str:
        headings, layout = self._expected()
        if isinstance(layout, Wide):
            return tr("A table whose headings are ids needs no more. For any other, choose the columns.")
        unit = _unit(headings, layout, self.choice)
        return tr("Ids in '{}' and '{}', costs in '{}' ({}).").format(
            *(headings[column] for column in layout), tr("no unit") if _cost_of(unit) == NUMBER else unit
        )

    def _expected(self) -> tuple[list[str], Long | Wide]:
        """Without the features' ids, and from no more than the top rows."""
        with suppress(PCenterError):
            if self.table is not None:
                table, choice = unchecked_table(self.table).with_headings(self.choice, lambda _: False)
                return table.headings, layout_of(table.headings, table.own, choice, lambda _: False, "")
        return [], Wide(0)


def _read(table: OpenTable, choice: MatrixChoice, inputs: Inputs, _common: CommonCrs) -> Inputs:
    _require_few_pairs(inputs)
    fields = IdFields(inputs, choice)
    table, choice = table.with_headings(choice, fields.is_id)
    layout = layout_of(table.headings, table.own, choice, fields.is_id, table.name)
    cells = _copied(table, layout, fields)
    choice, guessed = fields.guessed(choice, cells.ids)
    features = feature_ids(inputs, choice)
    is_wide = isinstance(layout, Wide)
    site_side = int(is_wide and not choice.site_field) if choice.site_field or choice.demand_field else None
    costs, site_side, notes = matched(table.name, cells, features, site_side)
    unit = _unit(table.headings, layout, choice)
    costs = converted(costs, {**UNITS, **TIME_UNITS}.get(unit, 1.0))
    travel = MatrixTravel(
        MATRIX,
        _cost_of(unit),
        (*_assumptions(table, layout, unit), *guessed),
        _cost_of(unit) + hashlib.sha256(np.ascontiguousarray(costs, "<f8").data).hexdigest(),
        costs,
        rows_by_place(features.xy, features.sites, costs),
    )
    # The table has a cost for each feature as it stands, so a check must not cut or move any.
    original = replace(
        inputs.original,
        demand=inputs.demand,
        weights=inputs.weights or [1.0] * len(inputs.demand),
        population=inputs.population,
        extent=None,
    )
    return replace(
        inputs,
        travel=travel,
        original=original,
        input_error=0.0,
        sources={**inputs.sources, "travel": _description(table, layout, choice, site_side)},
        notes=(*inputs.notes, *notes),
    )


def _copied(table: OpenTable, layout: Long | Wide, fields: IdFields) -> Cells:
    if table.file is not None:
        table.file.require_all_cells(table.name, table.headings)
    if isinstance(layout, Long):
        cells = long_cells(table.name, table.rows(), fields.is_id, *layout)
    else:
        headings = {column: table.headings[column] for column in table.own if column != layout.first}
        require_few_costs(
            table.name, (table.count - table.skipped) * sum(map(fields.is_id, headings.values()))
        )
        cells = wide_cells(table.name, table.rows(), fields.is_id, layout.first, headings)
    if not len(cells.costs):
        raise PCenterError(
            tr("'{}' has no rows. Check its filter, and that its file is complete.").format(table.name)
        )
    return cells


def _require_few_pairs(inputs: Inputs) -> None:
    sites, demand = len(inputs.sites), len(inputs.demand)
    if sites * demand > MAX_MATRIX_CELLS:
        raise PCenterError(
            tr(
                "{sites:,} sites and {demand:,} demand features make more than {limit:,} pairs, which is the "
                "limit of a cost table. Use fewer candidates, or merge some of the demand."
            ).format(sites=sites, demand=demand, limit=MAX_MATRIX_CELLS)
        )


def _unit(headings: list[str], layout: Long | Wide, choice: MatrixChoice) -> str:
    return choice.unit or (stated_unit(headings[layout.cost]) if isinstance(layout, Long) else "")


def _cost_of(unit: str) -> str:
    return LENGTH if unit in UNITS else TIME if unit in TIME_UNITS else NUMBER


def _assumptions(table: OpenTable, layout: Long | Wide, unit: str) -> tuple[str, ...]:
    if isinstance(layout, Long):
        source = tr("Costs are taken as given in '{column}' of '{name}'")
        source = source.format(column=table.headings[layout.cost], name=table.name)
    else:
        source = tr("Costs are taken as given in '{}'").format(table.name)
    told = tr("{source}, as plain numbers.") if _cost_of(unit) == NUMBER else tr("{source}, in {unit}.")
    return told.format(source=source, unit=unit), tr("Each demand feature counts as one place.")


def _description(table: OpenTable, layout: Long | Wide, choice: MatrixChoice, site_side: int) -> str:
    """All that a check of the proof has to be given again."""
    names = [f"'{table.headings[layout.first]}'", tr("the headings")]
    cost = tr("the cells")
    if isinstance(layout, Long):
        names[1], cost = f"'{table.headings[layout.second]}'", f"'{table.headings[layout.cost]}'"
    site_fields = dict.fromkeys(filter(None, (choice.site_id_field, choice.existing_id_field)))
    return tr(
        "Cost table '{name}': the sites' {site_ids} in {sites}, the demand's '{demand_ids}' in {demand}, and "
        "costs in {cost}"
    ).format(
        name=table.name,
        site_ids=" / ".join(f"'{field}'" for field in site_fields),
        sites=names[site_side],
        demand_ids=choice.demand_id_field,
        demand=names[1 - site_side],
        cost=cost + (f" ({choice.unit})" if _cost_of(choice.unit) != NUMBER else ""),
    )
