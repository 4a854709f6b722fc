"""What a user chooses about a cost table."""

from __future__ import annotations

from dataclasses import dataclass

# For costs that are neither a distance nor a time, whatever their heading says.
NO_UNIT = "none"


@dataclass(frozen=True)
class MatrixChoice:
    """Each `..._id_field` is a field of the features, and each other `..._field` a column of the table.

    Existing sites take `site_id_field` unless they have their own. Whatever else is not chosen is
    recognised.
    """

    site_id_field: str = ""
    demand_id_field: str = ""
    existing_id_field: str = ""
    site_field: str = ""
    demand_field: str = ""
    cost_field: str = ""
    unit: str = ""

    @property
    def id_fields(self) -> set[str]:
        return {self.site_id_field, self.existing_id_field, self.demand_id_field} - {""}
