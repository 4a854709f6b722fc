"""Child processes. The solvers get one, since neither can be interrupted and HiGHS may hold the GIL."""

from __future__ import annotations

import os
import shutil
import subprocess  # nosec B404
import sys
import tempfile
from collections.abc import Iterable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Any

import numpy as np

from . import backends, watchdog
from .watchdog import kill_with_children, launch

# Characters of the standard error that fit in a message.
_LONGEST_WORDS = 300


def find_python() -> str | None:
    """The interpreter behind this process. Inside QGIS, `sys.executable` may be QGIS itself."""
    running = Path(sys.executable or "")
    if running.name.lower().startswith("python"):
        return str(running)
    name = f"python{sys.version_info.major}.{sys.version_info.minor}"
    prefix = Path(sys.exec_prefix)
    places = [
        prefix / "bin" / name,
        prefix / "python.exe",
        running.parent / name,
        running.parent / "bin" / name,
    ]
    return next((str(place) for place in places if place.is_absolute() and place.is_file()), None)


class ChildProcess:
    """A Python script with pipes to its standard streams. `close` leaves no process or file.

    `has_started` tells a script that crashed from an interpreter that could not load it. `last_words` is the
    last line of the process's standard error, once it is closed.
    """

    def __init__(self, python: str, script: str | Path, *arguments: str) -> None:
        self.has_started, self.last_words = False, ""
        self.folder: str | None = None
        # A file, since a pipe that nobody reads would fill and block the script.
        self._log = Path(os.devnull)
        paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
        settings = {"PYTHONPATH": paths, "PYTHONIOENCODING": "utf-8", "OPENBLAS_NUM_THREADS": "1"}
        with suppress(OSError):  # only PuLP cannot do without a folder
            settings["TMPDIR"] = self.folder = tempfile.mkdtemp(prefix="pcenter-")
            self._log = Path(self.folder, "stderr.txt")
        try:
            with self._log.open("wb") as log:
                self._process = launch(
                    [python, os.path.abspath(script), *arguments],
                    cwd=self.folder,
                    env={**os.environ, **settings},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=log,
                )
        except OSError:
            self._remove_folder()
            raise
        self.stdin, self.stdout = self._process.stdin, self._process.stdout

    def wait_for_start(self) -> bool:
        """Skips whatever the interpreter printed as it started. False if it ended instead."""
        self.has_started = self.has_started or backends.STARTED in iter(self.stdout.readline, b"")
        return self.has_started

    def close(self, threads: Iterable[Thread] = ()) -> None:
        """Waits for the `threads` that use the pipes, which the process's end sets free."""
        kill_with_children(self._process.pid)
        self._process.kill()
        self._process.wait()
        for thread in threads:
            thread.join()
        with suppress(OSError):
            self.last_words = (
                self._log.read_text("utf-8", "replace").strip().rpartition("\n")[2][:_LONGEST_WORDS]
            )
        for close in (self.stdin.close, self.stdout.close):
            with suppress(OSError):
                close()
        self._remove_folder()

    def _remove_folder(self) -> None:
        if self.folder is not None:
            shutil.rmtree(self.folder, ignore_errors=True)


class SolverProcess(ChildProcess):
    """Answers one request at a time, and ends if this process dies."""

    def __init__(self, python: str) -> None:
        super().__init__(python, backends.__file__)
        self._couriers: list[Thread] = []
        self._watchdog = None
        watched = [str(self._process.pid), *filter(None, [self.folder])]
        with suppress(OSError):  # without it, the solver's own time limit is the last resort
            self._watchdog = launch([python, "-S", watchdog.__file__, *watched], stdin=subprocess.PIPE)

    def ask(self, **request: Any) -> Future[dict[str, np.ndarray]]:
        """The reply is empty if the process has died."""
        reply: Future[dict[str, np.ndarray]] = Future()
        self._couriers = [Thread(target=self._exchange, args=(request, reply), name="pcenter-solver")]
        self._couriers[0].start()
        return reply

    def close(self, threads: Iterable[Thread] = ()) -> None:
        if self._watchdog is not None:
            self._watchdog.kill()
            self._watchdog.communicate()
        super().close([*threads, *self._couriers])

    def _exchange(self, request: dict[str, Any], reply: Future[dict[str, np.ndarray]]) -> None:
        answer = {}
        try:
            with suppress(OSError):
                if self.wait_for_start():
                    backends.send(self.stdin, **request)
                    answer = backends.receive(self.stdout)
        finally:
            reply.set_result(answer)
