"""The title and author at the head of a report or a print layout."""

from __future__ import annotations

from dataclasses import asdict, dataclass

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QDate, QLocale

from ..translation import tr

_SCOPE = "pcenter_report"


@dataclass(frozen=True)
class Heading:
    title: str = ""
    author: str = ""

    @classmethod
    def of(cls, project: QgsProject | None) -> Heading:
        """What was last typed for this project, or else what its properties say."""
        if project is None:
            return cls()
        usual = {"title": project.title() or project.baseName(), "author": project.metadata().author()}
        return cls(**{name: project.readEntry(_SCOPE, name, text)[0] for name, text in usual.items()})

    def remember(self, project: QgsProject) -> None:
        """A text that the user left as offered goes on following the project's properties."""
        offered = asdict(Heading.of(project))
        for name, text in asdict(self).items():
            if text != offered[name]:
                project.writeEntry(_SCOPE, name, text)

    @property
    def shown_title(self) -> str:
        return " ".join(self.title.split()) or tr("Siting study")

    @property
    def byline(self) -> str:
        today = QLocale().toString(QDate.currentDate(), "d MMMM yyyy")
        return " · ".join(filter(None, (" ".join(self.author.split()), today)))
