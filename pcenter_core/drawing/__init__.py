"""Circles, service zones and uncovered parts: true on the ground, and valid in the caller's CRS."""

from .discs import circles
from .reach import shortfall, sole_shares, uncovered
from .service import Zone, zones

__all__ = ["Zone", "circles", "shortfall", "sole_shares", "uncovered", "zones"]
