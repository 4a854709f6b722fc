"""What the caller should know about the input or the plan, though it did not stop the run."""

from __future__ import annotations

from .translation import tr

# A warning means that the answer may not be the one that the caller meant.
INFO, WARNING = "info", "warning"
WEIGHTLESS, DISTANT = "weightless", "distant_parts"
SEVERITIES = {
    "": INFO,
    "empty_geometries": INFO,
    "repaired_geometries": INFO,
    WEIGHTLESS: INFO,
    DISTANT: WARNING,
    "disconnected_roads": INFO,
    "roads_that_nearly_meet": WARNING,
    "demand_without_streets": WARNING,
    "demand_on_through_roads": INFO,
    "demand_on_disconnected_roads": WARNING,
    "demand_far_from_roads": WARNING,
    "solver_failed": WARNING,
}


class Note(str):
    """A translated sentence, with a `code` and a `severity` that are the same in every language."""

    code: str

    def __new__(cls, text: str, code: str = "") -> Note:
        note = super().__new__(cls, text)
        note.code = code
        return note

    @property
    def severity(self) -> str:
        return SEVERITIES[self.code]


def code_of(text: str) -> str:
    """A caller may put plain text among a result's notes."""
    return text.code if isinstance(text, Note) else ""


def restored(text: str, code: str | None) -> Note:
    """Before format 3 no codes were stored, and one kind of note was known by its first words."""
    if code is None and text.startswith(tr("Centers that serve only distant parts of the demand")):
        code = DISTANT
    return Note(text, code if code in SEVERITIES else "")
