"""Circles, service zones and uncovered parts: true on the ground, and valid in the caller's CRS."""

from .discs import circles
from .reach import shortfall, uncovered
from .service import Zone, zones

__all__ = ["Zone", "circles", "shortfall", "uncovered", "zones"]
