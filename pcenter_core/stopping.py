"""Stop, for work that has no answer until it ends: reading, evaluating and drawing.

A search always has an answer to return, so it uses a `Clock` instead.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import StoppedError
from .translation import tr

# One per thread, which spares an argument on every function between the caller and a long loop.
_should_stop: ContextVar[Callable[[], object] | None] = ContextVar("should_stop", default=None)


@contextmanager
def stoppable(should_stop: Callable[[], object] | None) -> Iterator[None]:
    """Within this block, `check_stop` asks `should_stop`. With None, an enclosing block still holds."""
    token = _should_stop.set(should_stop or _should_stop.get())
    try:
        check_stop()
        yield
    finally:
        _should_stop.reset(token)


def check_stop() -> None:
    should_stop = _should_stop.get()
    if should_stop is not None and should_stop():
        raise StoppedError(tr("Stopped before there was an answer. Run it again to get one."))
