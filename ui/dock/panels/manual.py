"""The manual, shown from the plugin's own folder."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage, QTextDocument
from qgis.PyQt.QtWidgets import QDialog, QHBoxLayout, QListWidget, QTextBrowser, QWidget

from ...translation import tr

DOCS = Path(__file__).resolve().parents[3] / "docs"
# In the order of reading. Any other page follows these.
_FIRST_PAGES = ("first-study", "questions", "inputs", "roads", "results", "saving", "stepping", "processing")
_SIZE = (960, 640)
_CONTENTS_WIDTH = 190
_PICTURE_WIDTH = 690


class Manual(QDialog):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, objectName="pcenter_manual", windowTitle=tr("P-Center manual"))
        self.resize(*_SIZE)
        first = [DOCS / f"{name}.md" for name in _FIRST_PAGES]
        self._paths = first + sorted(set(DOCS.glob("*.md")) - set(first))
        self.contents, self.page = QListWidget(), _Page()
        self.contents.addItems([_text(path).partition("\n")[0].lstrip("# ") for path in self._paths])
        self.contents.setFixedWidth(_CONTENTS_WIDTH)
        self.contents.setWordWrap(True)
        self.contents.currentRowChanged.connect(self._open)
        self.page.anchorClicked.connect(self._follow)
        layout = QHBoxLayout(self)
        layout.addWidget(self.contents)
        layout.addWidget(self.page)
        self.contents.setCurrentRow(0)

    def _open(self, row: int) -> None:
        if row >= 0:
            self.page.setMarkdown(_text(self._paths[row]))

    def _follow(self, link: QUrl) -> None:
        if not link.isRelative():
            QDesktopServices.openUrl(link)
            return
        path = (DOCS / link.path()).resolve()
        if path in self._paths:
            self.contents.setCurrentRow(self._paths.index(path))
        elif path.is_file():
            self.contents.setCurrentRow(-1)
            (self.page.setMarkdown if path.suffix == ".md" else self.page.setPlainText)(_text(path))
        self.page.scroll_to_heading(link.fragment())


class _Page(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setOpenLinks(False)
        self.document().setDocumentMargin(12)

    def loadResource(self, _kind: int, name: QUrl) -> Any:
        picture = QImage(str(DOCS / name.path()))
        if picture.width() <= _PICTURE_WIDTH:
            return picture
        return picture.scaledToWidth(_PICTURE_WIDTH, Qt.TransformationMode.SmoothTransformation)

    def scroll_to_heading(self, anchor: str) -> None:
        """Qt gives the headings of Markdown no anchors."""
        document: QTextDocument = self.document()
        for block in map(document.findBlockByNumber, range(document.blockCount())):
            slug = re.sub(r"[^\w\- ]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and slug == anchor:
                top = document.documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(int(top))
                return


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")
