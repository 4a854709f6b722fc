"""The ids of the sites and of the demand, which tie each feature to its costs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Point

from ....pcenter_core import PCenterError
from ....pcenter_core.internal import Floats, check_stop
from ...options.matrix import MatrixChoice
from ...translation import tr
from ..attributes import Attributes
from ..formats import quoted_names
from ..request import Inputs
from .ids import id_text

# A share of the largest coordinate: about a centimetre on the globe, which a reprojection may move a point.
_SAME_PLACE = 1e-9


class FeatureIds(NamedTuple):
    """`sites` and `xy` have the candidates and then the existing sites. Demand of weight 0 has no id.

    `at_one_place` has the index of a site and that of a demand feature, for each pair that needs no travel.
    """

    sites: list[str]
    xy: Floats
    existing: list[str]
    demand: list[str]
    at_one_place: list[tuple[int, int]]


def feature_ids(inputs: Inputs, choice: MatrixChoice) -> FeatureIds:
    candidates, existing = [], []
    if inputs.candidates is not None:
        candidates = _ids(
            inputs.candidate_features.attributes, choice.site_id_field, inputs.sources["candidates"]
        )
    if inputs.existing is not None:
        field = choice.existing_id_field or choice.site_id_field
        existing = _ids(inputs.existing_features.attributes, field, inputs.sources["existing"])
    demand = _ids(inputs.attributes, choice.demand_id_field, demand_name(inputs), inputs.weights)
    sites, xy = candidates + existing, inputs.sites
    # An existing site may be among the candidates too.
    places = {(text, *at) for text, at in zip(sites, xy.tolist())}
    if shared := _repeated([text for text, *_ in places]):
        raise PCenterError(
            tr(
                "A candidate and an existing site in another place have the same id: {}. Give each site an "
                "id of its own, in its layer and in the cost table."
            ).format(quoted_names(shared))
        )
    return FeatureIds(sites, xy, existing, demand, list(_at_one_place(inputs, sites, xy, demand)))


def demand_name(inputs: Inputs) -> str:
    return "', '".join(dict.fromkeys(inputs.layer_names))


def _at_one_place(
    inputs: Inputs, sites: list[str], xy: Floats, demand: list[str]
) -> Iterator[tuple[int, int]]:
    """A site on a demand point, or within a larger feature of its own id, as that feature's centroid is."""
    tree, margin = cKDTree(xy), _SAME_PLACE * np.abs(xy).max(initial=0)
    rows = {text: row for row, text in enumerate(sites)}
    for column, (text, shape) in enumerate(zip(demand, inputs.demand)):
        check_stop()
        if not text or shape.is_empty:
            continue
        box = shape.bounds
        if box[:2] == box[2:]:
            yield from ((row, column) for row in tree.query_ball_point(box[:2], margin))
        elif text in rows and shape.convex_hull.distance(Point(xy[rows[text]])) <= margin:
            yield rows[text], column


def column_ids(attributes: Attributes, field: str) -> Iterator[str]:
    """Layers that store the field as different kinds each have their own column."""
    columns = [
        at for at, column in enumerate(attributes.columns) if column.name.casefold() == field.casefold()
    ]
    for row in attributes.rows:
        check_stop()
        yield next(filter(None, (id_text(row[column]) for column in columns)), "")


def require_field(attributes: Attributes, field: str, name: str) -> None:
    if field.casefold() not in (column.name.casefold() for column in attributes.columns):
        fault = (
            tr("'{name}' has no field '{field}'.") if field else tr("No field of '{name}' matches the table.")
        )
        advice = tr("Choose the field that holds its ids in the cost table. Its fields: {}.")
        fields = quoted_names([column.name for column in attributes.columns]) or tr("none")
        raise PCenterError(fault.format(name=name, field=field) + " " + advice.format(fields))


def _ids(attributes: Attributes, field: str, name: str, weights: list[float] | None = None) -> list[str]:
    require_field(attributes, field, name)
    counts = [weight > 0 for weight in weights or [1.0] * len(attributes.rows)]
    ids = [text if is_demand else "" for text, is_demand in zip(column_ids(attributes, field), counts)]
    if missing := ids.count("") - counts.count(False):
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
