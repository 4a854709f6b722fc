"""Keeps the dock's state in step with the project: saved with it, restored from it, cleared with it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol

from qgis.core import QgsProject

from ....pcenter_core import PCenterError
from ...translation import tr
from ..messages import Messages
from .store import has_study, read_study, write_study


class SavedPart(Protocol):
    def to_dict(self) -> Any: ...

    def parse(self, stored: Any) -> Callable[[], None]: ...

    def reset(self) -> None: ...


class Saving:
    """A project gets a study once the dock is used in it. One that cannot be read is not overwritten."""

    def __init__(self, project: QgsProject, messages: Messages, parts: dict[str, SavedPart]) -> None:
        self._project, self._messages, self._parts = project, messages, parts
        self.is_used = self._protected = self._quiet = False

    def touch(self) -> None:
        if not self._quiet:
            self.is_used = True
            self._project.setDirty(True)

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """For changes that the user did not make."""
        was_quiet, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = was_quiet

    def save(self) -> None:
        if self.is_used and self._protected:
            self._warn(tr("The dock's work was not saved, to protect the P-Center study in this project."))
        elif self.is_used:
            write_study(self._project, {name: part.to_dict() for name, part in self._parts.items()})

    def reset(self) -> None:
        self._messages.clear()
        with self.quietly():
            for part in reversed(self._parts.values()):
                part.reset()
        self.is_used = self._protected = False

    def restore(self) -> None:
        if not has_study(self._project):
            return
        try:
            stored = read_study(self._project)
            steps = [part.parse(stored[name]) for name, part in self._parts.items()]
            with self.quietly():
                for step in steps:
                    step()
            self.is_used = True
        except (PCenterError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            self.reset()
            self.protect(error)

    def protect(self, error: Exception) -> None:
        self._protected = True
        self._warn(
            tr("This project's P-Center study cannot be read, and is left untouched ({}).").format(error)
        )

    def _warn(self, text: str) -> None:
        self._messages.warn(text, [(tr("Replace it at the next save"), self._release)])

    def _release(self) -> None:
        self._protected = False
        self.touch()
