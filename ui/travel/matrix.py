"""Travel by a table of costs between the sites and the demand."""

from __future__ import annotations

from ..translation import tr
from .way import Way


class ByTable(Way):
    id = "matrix"
    title = tr("a cost table")
    caveat = tr("This rests on the costs as given.")
    is_discrete = True
