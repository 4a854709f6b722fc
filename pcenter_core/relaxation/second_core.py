"""A child process that makes a search's moves while this one proves.

The moves are a fixed sequence, so it changes only how soon they are known, and never what they are.
Both ends run this library's own code over a private pipe, so what they unpickle is trusted.
"""

from __future__ import annotations

import io
import os
import pickle  # nosec B403
import queue
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple, Protocol

from ..clock import Clock, Interrupted
from ..covering.backends import STARTED
from ..covering.process import ChildProcess, find_python
from ..spaces.space import Placement
from . import tuning

# Short enough for Stop, and long enough to leave the core idle.
WAITING_SECONDS = 0.01


class Move(NamedTuple):
    """The effort and the best placement of all moves so far, at the end of one or in its middle."""

    effort: float
    best: Placement
    is_finished: bool = True


class Mover(Protocol):
    best: Placement

    @property
    def effort(self) -> float: ...

    def move(self) -> None: ...


class SecondCore:
    """Starts its process once a run has lasted long enough to repay that. Use it in a `with` block."""

    def __init__(self, clock: Clock, p: int) -> None:
        self._clock, self._is_urgent = clock, p >= tuning.LEAST_P_FOR_LONG_MOVES
        self._child: ChildProcess | None = None
        self._threads: list[threading.Thread] = []
        self._jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._job: tuple[int, queue.SimpleQueue[Move]] = (0, queue.SimpleQueue())
        self._may_start = _core_count() > 1 and p >= tuning.LEAST_P_FOR_SECOND_CORE
        self.is_working = self._is_starting = False

    def __enter__(self) -> SecondCore:
        if self._is_urgent:
            self._start()
        return self

    def __exit__(self, *_: object) -> None:
        child, self._child, self._may_start = self._child, None, False
        if child is not None:
            self._jobs.put(b"")
            child.close(self._threads)

    def take_over(self, mover: Mover) -> queue.SimpleQueue[Move] | None:
        """The further moves of a copy of `mover`, in place of any earlier one's. None if it cannot yet."""
        if self._clock.elapsed > tuning.SECONDS_BEFORE_SECOND_CORE:
            self._start()
        while self._is_urgent and self._is_starting and self._clock.elapsed < tuning.LONGEST_START_SECONDS:
            self._clock.check()
            time.sleep(WAITING_SECONDS)
        if not self.is_working:
            return None
        packed = io.BytesIO()
        try:
            _Pickler(packed).dump((self._job[0] + 1, mover))
        except (pickle.PicklingError, TypeError, AttributeError):
            return None
        self._job = (self._job[0] + 1, queue.SimpleQueue())
        self._jobs.put(packed.getvalue())
        return self._job[1]

    def _start(self) -> None:
        may_start, self._may_start = self._may_start, False
        if may_start and (python := find_python()) is not None:
            with suppress(OSError):
                child = self._child = ChildProcess(python, Path(__file__).with_name("worker.py"), __name__)
                self._is_starting = True
                for work in (self._send_jobs, self._receive_moves):
                    self._threads.append(threading.Thread(target=work, args=(child,), name="pcenter-search"))
                    self._threads[-1].start()

    def _send_jobs(self, child: ChildProcess) -> None:
        with suppress(OSError):
            for job in iter(self._jobs.get, b""):
                _send(child.stdin, job)

    def _receive_moves(self, child: ChildProcess) -> None:
        try:
            self.is_working, self._is_starting = child.wait_for_start(), False
            best: Any = None
            while self.is_working and (packed := _receive(child.stdout)):
                number, effort, better, is_finished = pickle.loads(packed)  # nosec B301
                best, (current, moves) = better or best, self._job
                if number == current:
                    moves.put(Move(effort, best, is_finished))
        finally:
            self.is_working = self._is_starting = False


class _Pickler(pickle.Pickler):
    """Leaves out the clock, for which the child has its own."""

    def persistent_id(self, value: Any) -> str | None:
        return "clock" if isinstance(value, Clock) else None


def serve() -> None:
    """The child's side: works on the latest job until another comes, or the parent goes."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not mix with the replies
    replies.write(b"\n" + STARTED)
    replies.flush()
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        while job := _receive(sys.stdin.buffer):
            jobs.put(job)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        with suppress(Interrupted):
            _work(jobs.get(), Clock(should_stop=lambda: not jobs.empty()), replies)


def _work(job: bytes, clock: Clock, replies: IO[bytes]) -> None:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, _: Any) -> Clock:
            return clock

    number, mover = Unpickler(io.BytesIO(job)).load()
    told, told_at = None, 0.0

    def tell(is_finished: bool = False) -> None:
        nonlocal told, told_at
        if is_finished or time.monotonic() > told_at + tuning.SECONDS_BETWEEN_NEWS:
            better = None if mover.best is told else mover.best
            _send(replies, pickle.dumps((number, mover.effort, better, is_finished)))
            told, told_at = mover.best, time.monotonic()

    clock.on_check = tell
    while True:
        clock.check()
        mover.move()
        tell(is_finished=True)


def _send(stream: IO[bytes], packed: bytes) -> None:
    stream.write(len(packed).to_bytes(8, "little") + packed)
    stream.flush()


def _receive(stream: IO[bytes]) -> bytes:
    """Empty once the other side has gone."""
    with suppress(OSError):
        size = int.from_bytes(stream.read(8), "little")
        if len(packed := stream.read(size)) == size:
            return packed
    return b""


def _core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
