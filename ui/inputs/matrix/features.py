"""The ids of the sites and of the demand, which tie each feature to its costs."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from ....pcenter_core import PCenterError
from ....pcenter_core.arrays import Floats, no_points
from ....pcenter_core.stopping import check_stop
from ...translation import tr
from ..attributes import Attributes
from ..formats import quoted_names
from ..request import Inputs
from .choice import MatrixChoice
from .ids import id_text


class FeatureIds(NamedTuple):
    """`sites` and `xy` have the candidates and then the existing sites. Demand of weight 0 has no id."""

    sites: list[str]
    xy: Floats
    existing: list[str]
    demand: list[str]


def feature_ids(inputs: Inputs, choice: MatrixChoice) -> FeatureIds:
    candidates, existing = [], []
    if inputs.candidates is not None:
        candidates = _ids(
            inputs.candidate_features.attributes, choice.site_id_field, inputs.sources["candidates"]
        )
    if inputs.existing is not None:
        field = choice.existing_id_field or choice.site_id_field
        existing = _ids(inputs.existing_features.attributes, field, inputs.sources["existing"])
    names = "', '".join(dict.fromkeys(inputs.layer_names))
    demand = _ids(inputs.attributes, choice.demand_id_field, names, inputs.weights)
    sites = candidates + existing
    xy = np.vstack([no_points(), *(xy for xy in (inputs.candidates, inputs.existing) if xy is not None)])
    # An existing site may be among the candidates too.
    places = {(text, *at) for text, at in zip(sites, xy.tolist())}
    if shared := _repeated([text for text, *_ in places]):
        raise PCenterError(
            tr(
                "A candidate and an existing site in another place have the same id: {}. Give each site an "
                "id of its own, in its layer and in the cost table."
            ).format(quoted_names(shared))
        )
    return FeatureIds(sites, xy, existing, demand)


def _ids(attributes: Attributes, field: str, name: str, weights: list[float] | None = None) -> list[str]:
    # Layers that store the field as different kinds each have their own column.
    columns = [
        at for at, column in enumerate(attributes.columns) if column.name.casefold() == field.casefold()
    ]
    if not columns:
        fault = tr("'{name}' has no field '{field}'.") if field else tr("No id field is chosen for '{name}'.")
        advice = tr("Choose the field that holds its ids in the cost table. Its fields: {}.")
        fields = quoted_names([column.name for column in attributes.columns]) or tr("none")
        raise PCenterError(fault.format(name=name, field=field) + " " + advice.format(fields))
    ids, missing = [], 0
    for index, row in enumerate(attributes.rows):
        check_stop()
        counts = weights is None or weights[index] > 0
        ids.append(next(filter(None, (id_text(row[column]) for column in columns)), "") if counts else "")
        missing += counts and not ids[-1]
    if missing:
        fault = tr(
            "Features of '{name}' with no id in '{field}': {count}. Give them one, or filter them out."
        )
        raise PCenterError(fault.format(name=name, field=field, count=missing))
    if repeated := _repeated(ids):
        raise PCenterError(
            tr(
                "In '{name}', several features or points have the same '{field}': {ids}. Give each an id of "
                "its own, or choose another id field."
            ).format(name=name, field=field, ids=quoted_names(repeated))
        )
    return ids


def _repeated(ids: list[str]) -> list[str]:
    return sorted(text for text, count in Counter(ids).items() if text and count > 1)
