"""The ways of travel, one a file. `way.py` says what a way provides."""

from __future__ import annotations

from ..inputs.travel import Travel
from .matrix import ByTable
from .roads import AlongRoads
from .straight import Straight
from .way import Way

# In the order of the dock's list.
WAYS = {way.id: way for way in (Straight(), AlongRoads(), ByTable())}
TRAVEL_OPTIONS = tuple(option for way in WAYS.values() for option in way.options)
TRAVEL_SINKS = tuple(sink for way in WAYS.values() for sink in way.sinks)


def way_of(travel: Travel) -> Way:
    return WAYS[travel.kind]
