"""From an answer to the rows of its layers. Distances are in the answer's stored unit."""

from .answer import draw_answer, draw_unreachable, drawing_of, lacks_zones, tabulate
from .sites import placements_table

__all__ = ["draw_answer", "draw_unreachable", "drawing_of", "lacks_zones", "placements_table", "tabulate"]
