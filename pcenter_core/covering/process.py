"""A child process for the solvers, since neither can be interrupted and HiGHS may hold the GIL."""

from __future__ import annotations

import os
import signal
import subprocess  # nosec B404
import sys
import tempfile
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from . import backends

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
    """Answers one request at a time. `close` leaves no process, thread or file.

    `has_started` tells a solver that crashed from an interpreter that could not load it. `last_words` is the
    last line of the process's standard error, once it is closed.
    """

    def __init__(self, python: str) -> None:
        self.has_started, self.last_words = False, ""
        self._folder = tempfile.TemporaryDirectory(prefix="pcenter-")
        # A file, since a pipe that nobody reads would fill and block the solver.
        self._log = Path(self._folder.name, "stderr.txt")
        paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
        settings = {"PYTHONPATH": paths, "PYTHONIOENCODING": "utf-8", "OPENBLAS_NUM_THREADS": "1"}
        try:
            with self._log.open("wb") as log:
                self._process = _launch(
                    [python, os.path.abspath(backends.__file__)],
                    cwd=self._folder.name,
                    env={**os.environ, **settings, "TMPDIR": self._folder.name},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=log,
                )
        except OSError:
            self._folder.cleanup()
            raise
        self._courier = ThreadPoolExecutor(max_workers=1, thread_name_prefix="pcenter-solver")

    def ask(self, **request: Any) -> Future[dict[str, np.ndarray]]:
        """The reply is empty if the process has died."""
        return self._courier.submit(self._exchange, request)

    def close(self) -> None:
        # The whole group goes, since CBC is the child's own child.
        with suppress(OSError):
            if sys.platform == "win32":
                _launch(["taskkill", "/F", "/T", "/PID", str(self._process.pid)]).wait()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        self._courier.shutdown()
        with suppress(OSError):
            self.last_words = (
                self._log.read_text("utf-8", "replace").strip().rpartition("\n")[2][:_LONGEST_WORDS]
            )
        for close in (self._process.stdin.close, self._process.stdout.close, self._folder.cleanup):
            with suppress(OSError):
                close()

    def _exchange(self, request: dict[str, Any]) -> dict[str, np.ndarray]:
        with suppress(OSError):
            # Skips whatever the interpreter printed as it started.
            self.has_started = self.has_started or backends.STARTED in iter(
                self._process.stdout.readline, b""
            )
            if self.has_started:
                backends.send(self._process.stdin, **request)
                return backends.receive(self._process.stdout)
        return {}


def _launch(command: list[str], **options: Any) -> Any:
    # QGIS on Windows has no standard streams, and a child that would inherit one fails to start.
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    return subprocess.Popen(  # nosec B603
        command,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **{**streams, **options},
    )
