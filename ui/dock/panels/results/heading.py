"""Asking for the title and author of a report or a print layout."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from ....translation import tr

_FIELD_LETTERS = 48


def ask_heading(parent: QWidget, caption: str, offered: tuple[str, str]) -> tuple[str, str] | None:
    """The title and the author, or None if the user cancels."""
    dialog = QDialog(parent, objectName="pcenter_heading", windowTitle=caption)
    title = QLineEdit(offered[0], objectName="pcenter_title")
    author = QLineEdit(offered[1], objectName="pcenter_author")
    title.setMinimumWidth(_FIELD_LETTERS * title.fontMetrics().averageCharWidth())
    title.selectAll()
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    form = QFormLayout(dialog)
    form.addRow(tr("&Title"), title)
    form.addRow(tr("&Author"), author)
    form.addRow(buttons)
    try:
        return (title.text(), author.text()) if dialog.exec() else None
    finally:
        dialog.deleteLater()
