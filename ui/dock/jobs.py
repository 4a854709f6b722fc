"""The dock's background work: long jobs one at a time, and short ones that follow the mouse."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from typing import Any

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...pcenter_core.internal import stoppable
from ..threads import in_plain_thread, start_in_plain_thread
from .messages import Messages

Callback = Callable[[Any], object]


class Job(QgsTask):
    """Calls `work(job)` off the main thread. The work may use `job.published` and `job.should_stop`."""

    published = pyqtSignal(object)
    ended = pyqtSignal()

    def __init__(self, title: str, work: Callable[[Job], Any]) -> None:
        super().__init__(title, QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt)
        self.value: Any = None
        self.error: Exception | None = None
        self.is_wanted = True
        self.stopping = threading.Event()
        self._ignores_cancel = False
        self.working = threading.Lock()
        self._work: Callable[[Job], Any] | None = work

    def should_stop(self) -> bool:
        return (
            self.stopping.is_set() or not self.is_wanted or (self.isCanceled() and not self._ignores_cancel)
        )

    def clear_stop(self) -> None:
        """Forgets a Stop that ended the search, so that only a second one interrupts the drawing."""
        self._ignores_cancel = self.isCanceled()
        self.stopping.clear()

    def run(self) -> bool:
        work, self._work = self._work, None
        with self.working:
            try:
                if work is not None:
                    self.value = in_plain_thread(lambda: work(self))
            except Exception as error:
                self.error = error
        # The dock reports failures itself; False would add QGIS's own "Task failed" notice.
        return True

    def finished(self, _ran: bool) -> None:
        self.ended.emit()


class Runner(QObject):
    """Starts jobs, and hands their progress and outcome to callbacks on the main thread."""

    busy_changed = pyqtSignal()

    def __init__(self, messages: Messages, parent: QObject) -> None:
        super().__init__(parent)
        self._messages = messages
        self._job: Job | None = None
        self._callbacks: dict[str, Callback | None] = {}

    @property
    def busy(self) -> bool:
        return self._job is not None

    @property
    def stopping(self) -> bool:
        return self._job is not None and self._job.stopping.is_set()

    def start(
        self,
        title: str,
        work: Callable[[Job], Any],
        on_done: Callback,
        on_progress: Callback | None = None,
        on_error: Callback | None = None,
    ) -> None:
        """Does nothing while another job runs."""
        if self.busy:
            return
        self._callbacks = {
            "done": on_done,
            "progress": on_progress,
            "error": on_error or self._messages.report,
        }
        self._job = Job(title, work)
        self._job.published.connect(self._on_published)
        self._job.ended.connect(self._on_ended)
        QgsApplication.taskManager().addTask(self._job)
        self.busy_changed.emit()

    def stop(self) -> None:
        """Asks the job to end with the best that it has. Unlike cancelling, a queued job still runs."""
        if self._job is not None:
            self._job.stopping.set()

    def abandon(self, on_done: Callback | None) -> None:
        """Stops the job, and sends its value to `on_done` in place of those who asked for it."""
        self.stop()
        if "error" in self._callbacks:  # else it is abandoned already
            self._callbacks = {"done": on_done}

    def close(self) -> None:
        """Returns once the job no longer runs any of the plugin's code."""
        self.stop()
        job, self._job = self._job, None
        if job is not None:
            job.published.disconnect(self._on_published)
            job.ended.disconnect(self._on_ended)
            job.is_wanted = False
            job.cancel()
            with job.working:
                job.value = None

    def _on_published(self, progress: object) -> None:
        self._call(self._callbacks.get("progress"), progress)

    def _on_ended(self) -> None:
        job, self._job = self._job, None
        callbacks, self._callbacks = self._callbacks, {}
        if job is None:
            return
        if job.error is not None:
            self._call(callbacks.get("error"), job.error)
        elif job.value is not None:
            self._call(callbacks.get("done"), job.value)
        job.value = job.error = None
        self.busy_changed.emit()

    def _call(self, callback: Callback | None, value: object) -> None:
        if callback is not None:
            self._messages.guard(callback, 1)(value)


class LiveWorker(QObject):
    """Runs one request at a time on a plain thread, skipping those that a newer one has overtaken."""

    _ended = pyqtSignal(object, object)

    def __init__(self, parent: QObject, on_done: Callback, on_error: Callback) -> None:
        super().__init__(parent)
        self._on_done, self._on_error = on_done, on_error
        self._waiting: Callable[[], object] | None = None
        self._running: Future[None] | None = None
        self._wanted = False
        self._ended.connect(self._on_ended)

    @property
    def busy(self) -> bool:
        return self._running is not None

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
            self._running = start_in_plain_thread(partial(self._run, work))

    def _run(self, work: Callable[[], object]) -> None:
        try:
            with stoppable(lambda: not self._wanted):
                self._ended.emit(work(), None)
        except Exception as error:
            self._ended.emit(None, error)

    def _join(self) -> None:
        if self._running is not None:
            wait([self._running])
            self._running = None

    def _on_ended(self, value: object, error: Exception | None) -> None:
        self._join()
        if self._wanted and error is not None:
            self._on_error(error)
        elif self._wanted:
            self._on_done(value)
        self._start_waiting()
