"""The one way the dock talks to QGIS's message bar. Imports without the solver's packages."""

from __future__ import annotations

import html
import traceback
from collections.abc import Callable, Sequence
from typing import Any

from qgis.core import Qgis, QgsMessageLog
from qgis.gui import QgsMessageBar, QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QPushButton

from ..dependencies import missing_message
from ..translation import tr

TITLE = "P-Center"
BRIEF_SECONDS = 8

# A button in a message: its label, and what it does.
Offer = tuple[str, Callable[[], object]]


class Messages(QObject):
    """Shows one message at a time, and turns exceptions into messages."""

    # The bar shows a single line, so the dock repeats a problem in full. Empty once it is gone.
    problem_changed = pyqtSignal(str)

    def __init__(self, bar: QgsMessageBar) -> None:
        super().__init__()
        self._bar = bar
        self._item: QgsMessageBarItem | None = None

    def tell(self, text: str, offers: Sequence[Offer] = ()) -> None:
        self._push(text, Qgis.MessageLevel.Info, 0 if offers else BRIEF_SECONDS, offers)

    def succeed(self, text: str, offers: Sequence[Offer] = ()) -> None:
        self._push(text, Qgis.MessageLevel.Success, BRIEF_SECONDS, offers)

    def warn(self, text: str, offers: Sequence[Offer] = ()) -> None:
        self._push(text, Qgis.MessageLevel.Warning, 0, offers)
        self.problem_changed.emit(text)

    def report(self, error: BaseException, offers: Sequence[Offer] = ()) -> None:
        """A PCenterError is shown as it is. Any other error is a bug, whose traceback goes to the log."""
        if _is_refusal(error):
            self.warn(str(error), offers)
            return
        trace = "".join(traceback.format_exception(type(error), error, error.__traceback__))
        QgsMessageLog.logMessage(trace, TITLE, Qgis.MessageLevel.Critical, False)
        text = tr("Something unexpected went wrong ({error}). The Log Messages panel has the details.")
        text = text.format(error=f"{type(error).__name__}: {error}")
        self._push(text, Qgis.MessageLevel.Critical, 0, ())
        self.problem_changed.emit(text)

    def guard(self, action: Callable[..., object], arguments: int = 0) -> Callable[..., None]:
        """Wraps `action` as a slot that takes a signal's first `arguments` and never raises."""

        def slot(*values: Any) -> None:
            try:
                action(*values[:arguments])
            except Exception as error:
                self.report(error)

        return slot

    def clear(self) -> None:
        item, self._item = self._item, None
        if item is not None and not sip.isdeleted(item) and item in self._bar.items():
            self._bar.popWidget(item)
        self.problem_changed.emit("")

    def _push(self, text: str, level: Any, seconds: int, offers: Sequence[Offer]) -> None:
        self.clear()
        self._item = self._bar.createMessage(TITLE, html.escape(text, quote=False))
        for label, action in offers:
            button = QPushButton(label, self._item)
            button.clicked.connect(self.clear)
            button.clicked.connect(self.guard(action))
            self._item.layout().addWidget(button)
        self._bar.pushWidget(self._item, level, seconds)


def _is_refusal(error: BaseException) -> bool:
    if missing_message():
        return False
    from ...pcenter_core import PCenterError

    return isinstance(error, PCenterError)
