"""Keeping pyproj off Qt's threads.

pyproj 3.7 crashes QGIS when a pooled Qt thread uses it for a second task. A plain Python thread is safe.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

_Value = TypeVar("_Value")
_POLL_SECONDS = 0.1


def in_plain_thread(work: Callable[[], _Value], meanwhile: Callable[[], None] | None = None) -> _Value:
    """Returns or raises what `work` does, calling `meanwhile` on this thread while it waits."""
    with ThreadPoolExecutor(max_workers=1, thread_name_prefix="pcenter") as thread:
        future = thread.submit(work)
        while meanwhile is not None and not wait([future], _POLL_SECONDS).done:
            meanwhile()
        return future.result()
