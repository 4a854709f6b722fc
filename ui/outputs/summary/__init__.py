"""An answer in plain words."""

from .answer import achieved, claims, details, figure_rows, headline, measuring, title
from .formats import (
    count_centers,
    format_asked_share,
    format_bound,
    format_gap,
    format_most,
    format_plain,
    format_radius,
    format_reach,
    format_share,
    share_noun,
)

__all__ = [
    "achieved",
    "claims",
    "count_centers",
    "details",
    "figure_rows",
    "format_asked_share",
    "format_bound",
    "format_gap",
    "format_most",
    "format_plain",
    "format_radius",
    "format_reach",
    "format_share",
    "headline",
    "measuring",
    "share_noun",
    "title",
]
