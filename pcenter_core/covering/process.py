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
    """Answers one request at a time. `close` leaves no process, thread or file."""

    def __init__(self, python: str) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="pcenter-")
        paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
        self._process = _launch(
            [python, os.path.abspath(backends.__file__)],
            cwd=self._folder.name,
            env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1", "TMPDIR": self._folder.name},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self._courier = ThreadPoolExecutor(max_workers=1, thread_name_prefix="pcenter-solver")

    def ask(self, **request: Any) -> Future[dict[str, np.ndarray]]:
        """The reply is empty if the process has died."""
        return self._courier.submit(self._exchange, request)

    def close(self) -> None:
        # The whole group goes, since CBC is the child's own child.
        with suppress(OSError):
            if sys.platform == "win32":
                _launch(
                    ["taskkill", "/F", "/T", "/PID", str(self._process.pid)], stdout=subprocess.DEVNULL
                ).wait()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        self._courier.shutdown()
        for close in (self._process.stdin.close, self._process.stdout.close, self._folder.cleanup):
            with suppress(OSError):
                close()

    def _exchange(self, request: dict[str, Any]) -> dict[str, np.ndarray]:
        try:
            backends.send(self._process.stdin, **request)
            return backends.receive(self._process.stdout)
        except OSError:
            return {}


def _launch(command: list[str], **options: Any) -> Any:
    return subprocess.Popen(  # nosec B603
        command,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **options,
    )
