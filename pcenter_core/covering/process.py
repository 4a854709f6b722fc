"""The solvers' child process: neither can be interrupted and HiGHS may hold the GIL."""

from __future__ import annotations

import os
import subprocess  # nosec B404
import sys
import tempfile
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Any

import numpy as np

from . import backends, watchdog
from .watchdog import ProcessGroup, launch, remove_folder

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


class SolverProcess:
    """Answers one request at a time, and ends if this process dies. `close` leaves no process or file.

    `has_started` tells a solver that crashed from an interpreter that could not load it. `last_words` is the
    last line of the process's standard error, once it is closed.
    """

    def __init__(self, python: str) -> None:
        self.has_started, self.last_words = False, ""
        self.folder: str | None = None
        # A file, since a pipe that nobody reads would fill and block the solver.
        self._log = Path(os.devnull)
        paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
        settings = {"PYTHONPATH": paths, "PYTHONIOENCODING": "utf-8", "OPENBLAS_NUM_THREADS": "1"}
        with suppress(OSError):  # only PuLP cannot do without a folder
            settings["TMPDIR"] = self.folder = tempfile.mkdtemp(prefix="pcenter-")
            self._log = Path(self.folder, "stderr.txt")
        try:
            with self._log.open("wb") as log:
                self._process = launch(
                    [python, os.path.abspath(backends.__file__)],
                    cwd=self.folder,
                    env={**os.environ, **settings},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=log,
                )
        except OSError:
            self._remove_folder()
            raise
        self._group = ProcessGroup(self._process.pid)
        self._courier: Thread | None = None
        self._watchdog = None
        watched = [str(self._process.pid), *filter(None, [self.folder])]
        with suppress(OSError):  # without it, the solver's own time limit is the last resort
            self._watchdog = launch([python, "-S", watchdog.__file__, *watched], stdin=subprocess.PIPE)

    def ask(self, **request: Any) -> Future[dict[str, np.ndarray]]:
        """The reply is empty if the process has died."""
        reply: Future[dict[str, np.ndarray]] = Future()
        self._courier = Thread(target=self._exchange, args=(request, reply), name="pcenter-solver")
        self._courier.start()
        return reply

    def close(self) -> None:
        if self._watchdog is not None:
            self._watchdog.kill()
            self._watchdog.communicate()
        self._group.kill()
        self._process.kill()
        self._process.wait()
        if self._courier is not None:  # the process's end has freed it from the pipes
            self._courier.join()
        with suppress(OSError):
            self.last_words = (
                self._log.read_text("utf-8", "replace").strip().rpartition("\n")[2][:_LONGEST_WORDS]
            )
        for close in (self._process.stdin.close, self._process.stdout.close):
            with suppress(OSError):
                close()
        self._remove_folder()

    def _remove_folder(self) -> None:
        if self.folder is not None:
            remove_folder(self.folder)

    def _exchange(self, request: dict[str, Any], reply: Future[dict[str, np.ndarray]]) -> None:
        answer, stdin, stdout = {}, self._process.stdin, self._process.stdout
        try:
            with suppress(OSError):
                # Whatever the interpreter printed as it started is skipped.
                self.has_started = self.has_started or backends.STARTED in iter(stdout.readline, b"")
                if self.has_started:
                    backends.send(stdin, **request)
                    answer = backends.receive(stdout)
        finally:
            reply.set_result(answer)
