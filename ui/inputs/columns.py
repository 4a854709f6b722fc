"""A column of amounts, such as weights, whether it is stored as numbers or as text."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

from ...pcenter_core import PCenterError
from ...pcenter_core.internal import check_stop
from ..compat import is_null
from ..translation import tr
from ..units import readings_of


def read_amounts(
    cells: Sequence[tuple[int | str, Any]],
    layer: str,
    noun: str,
    advice: str,
    other_cells: Iterable[Any] = (),
) -> tuple[list[float | None], list[str]]:
    """Numbers of 0 or more from pairs of a feature id and its cell, with None for an empty cell; and notes.

    Text such as "12.500" takes the decimal mark that the rest of the column shows, including `other_cells`,
    those of features that are not read. Messages call a value `noun`, and a refusal ends with `advice`.
    """
    texts = {cell for cell in (*(cell for _, cell in cells), *other_cells) if isinstance(cell, str)}
    readings = {}
    for text in sorted(texts):
        check_stop()
        readings[text] = readings_of(text)
    # For each decimal mark, a text that can be read with no other.
    evidence = {mark: text for text, found in readings.items() if len(found) == 1 for mark in found}
    amounts: list[float | None] = []
    notes: list[str] = []
    for feature_id, cell in cells:
        check_stop()
        if is_null(cell) or (isinstance(cell, str) and not cell.strip()):
            amounts.append(None)
            continue
        found = readings[cell] if isinstance(cell, str) else {".": float(cell)}
        is_ambiguous = len(set(found.values())) > 1
        mark = _decimal_mark(cell, evidence) if is_ambiguous else next(iter(found), "")
        amount = found.get(mark, math.nan)
        if not 0 <= amount < math.inf:
            fault = (
                tr("Feature {id} of '{layer}' has the {noun} '{cell}' with an unclear separator.")
                if is_ambiguous and not mark
                else tr("Feature {id} of '{layer}' has the {noun} '{cell}'.")
            )
            raise PCenterError(fault.format(id=feature_id, layer=layer, noun=noun, cell=cell) + " " + advice)
        if is_ambiguous and not notes:
            notes.append(_convention_note(layer, noun, cell, amount, evidence.get(mark)))
        amounts.append(amount)
    return amounts, notes


def _decimal_mark(text: str, evidence: dict[str, str]) -> str:
    """Empty if the column shows both marks. If it shows neither, only a point passes for a decimal mark."""
    if evidence:
        return next(iter(evidence)) if len(evidence) == 1 else ""
    return "." if "." in text else ""


def _convention_note(layer: str, noun: str, text: str, amount: float, evidence: str | None) -> str:
    sentence = (
        tr(
            "In '{layer}', the {noun} '{text}' and others like it are read with a decimal point, as "
            "{amount}. If the point marks thousands, remove it from the column."
        )
        if evidence is None
        else tr("In '{layer}', the {noun} '{text}' is read as {amount}, to match '{evidence}' in its column.")
    )
    return sentence.format(layer=layer, noun=noun, text=text, amount=f"{amount:g}", evidence=evidence)
