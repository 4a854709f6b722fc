"""Ends a solver's process once its parent has gone: `watchdog.py PID [FOLDER]`, with a pipe as its input.

That takes a process of its own. HiGHS may hold the GIL, so no thread of the solver's process would run.
"""

from __future__ import annotations

import ctypes
import os
import shutil
import signal
import subprocess  # nosec B404
import sys
from contextlib import suppress
from typing import Any

# The least right that Windows grants over a process.
_SYNCHRONIZE = 0x00100000


def launch(command: list[str], **options: Any) -> Any:
    # QGIS on Windows has no standard streams, and a child that would inherit one fails to start.
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    return subprocess.Popen(  # nosec B603
        command,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **{**streams, **options},
    )


def kill_with_children(pid: int) -> None:
    """For a process from `launch`. CBC is a child of the solver's process."""
    with suppress(OSError):
        if sys.platform == "win32":
            launch(["taskkill", "/F", "/T", "/PID", str(pid)]).wait()
        else:
            os.killpg(pid, signal.SIGKILL)


def _watch(pid: int, folders: list[str]) -> None:
    if sys.platform == "win32":  # an open handle keeps Windows from giving the id to another process
        ctypes.windll.kernel32.OpenProcess(_SYNCHRONIZE, False, pid)
    sys.stdin.buffer.read()  # the parent never writes, so this returns when it dies
    kill_with_children(pid)
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _watch(int(sys.argv[1]), sys.argv[2:])
