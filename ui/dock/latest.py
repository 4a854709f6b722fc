"""Background work that follows the mouse: only the latest request matters."""

from __future__ import annotations

import threading
from collections.abc import Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...pcenter_core.stopping import stoppable


class Latest(QObject):
    """Runs one request at a time on a plain thread, skipping those that a newer one has overtaken."""

    done = pyqtSignal(object)
    failed = pyqtSignal(object)
    _ended = pyqtSignal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: Callable[[], object] | None = None
        self._thread: threading.Thread | None = None
        self._wanted = False
        self._ended.connect(self._on_ended)

    @property
    def busy(self) -> bool:
        return self._thread is not None

    def submit(self, work: Callable[[], object]) -> None:
        self._waiting = work
        if not self.busy:
            self._start_waiting()

    def forget(self) -> None:
        self._waiting, self._wanted = None, False

    def close(self) -> None:
        self.forget()
        self._join()

    def _start_waiting(self) -> None:
        work, self._waiting = self._waiting, None
        if work is not None:
            self._wanted = True
            self._thread = threading.Thread(target=self._run, args=(work,), name="pcenter")
            self._thread.start()

    def _run(self, work: Callable[[], object]) -> None:
        try:
            with stoppable(lambda: not self._wanted):
                self._ended.emit(work(), None)
        except Exception as error:
            self._ended.emit(None, error)

    def _join(self) -> None:
        if self._thread is not None:
            self._thread.join()
            self._thread = None

    def _on_ended(self, value: object, error: Exception | None) -> None:
        self._join()
        if self._wanted and error is not None:
            self.failed.emit(error)
        elif self._wanted:
            self.done.emit(value)
        self._start_waiting()
