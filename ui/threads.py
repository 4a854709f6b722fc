"""The plugin's threads: plain Python ones, which wait for more work and never end.

pyproj 3.7 crashes QGIS when a pooled Qt thread uses it for a second task. And when a thread ends, QGIS
empties every CRS that was first made on it. That still calls itself valid, and can stay in QGIS's cache.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

_Value = TypeVar("_Value")
_POLL_SECONDS = 0.1

_idle: SimpleQueue[_PlainThread] = SimpleQueue()


class _PlainThread(threading.Thread):
    """Not a `ThreadPoolExecutor`'s, which end with their executor and so when the plugin is unloaded."""

    def __init__(self) -> None:
        super().__init__(name="pcenter", daemon=True)
        self.requests: SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = SimpleQueue()

    def run(self) -> None:
        while True:
            self._serve_one()

    def _serve_one(self) -> None:
        work, future = self.requests.get()
        value, error = None, None
        try:
            value = work()
        except BaseException as raised:
            error = raised
        # Before the caller wakes, which may then delete the files that `work` holds open, or ask for more.
        del work
        _idle.put(self)
        if error is None:
            future.set_result(value)
        else:
            future.set_exception(error)


def start_in_plain_thread(work: Callable[[], _Value]) -> Future[_Value]:
    try:
        thread = _idle.get_nowait()
    except Empty:
        thread = _PlainThread()
        thread.start()
    future: Future[_Value] = Future()
    thread.requests.put((work, future))
    return future


def in_plain_thread(work: Callable[[], _Value], meanwhile: Callable[[], None] | None = None) -> _Value:
    """Returns or raises what `work` does, calling `meanwhile` on this thread while it waits."""
    if meanwhile is None and isinstance(threading.current_thread(), _PlainThread):
        return work()
    future = start_in_plain_thread(work)
    try:
        while meanwhile is not None and not wait([future], _POLL_SECONDS).done:
            meanwhile()
    finally:
        wait([future])
    return future.result()


def in_lasting_thread(work: Callable[[], _Value]) -> _Value:
    """For making a CRS. Qt ends a pooled thread after half a minute without a task."""
    return work() if threading.current_thread() is threading.main_thread() else in_plain_thread(work)
