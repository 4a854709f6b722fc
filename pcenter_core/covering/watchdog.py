"""Ends a solver's process once its parent has gone: `watchdog.py PID [FOLDER]`, with a pipe as its input.

That takes a process of its own. HiGHS may hold the GIL, so no thread of the solver's process would run.
"""

from __future__ import annotations

import ctypes
import os
import shutil
import signal
import struct
import subprocess  # nosec B404
import sys
import time
from contextlib import suppress
from typing import Any

# From winnt.h: the rights to put a process in a job, and a JOBOBJECT_EXTENDED_LIMIT_INFORMATION whose only
# flag is JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE.
_SET_QUOTA_AND_TERMINATE = 0x0101
_EXTENDED_LIMITS = 9
_LIMITS = struct.pack("16xI", 0x2000).ljust(144 if sys.maxsize > 2**32 else 112, b"\0")
# A killed process needs a moment to end. A virus scanner may hold its folder for much longer.
_RELEASE_SECONDS = 3.0


def launch(command: list[str], **options: Any) -> Any:
    # QGIS on Windows has no standard streams, and a child that would inherit one fails to start.
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    return subprocess.Popen(  # nosec B603
        command,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **{**streams, **options},
    )


class ProcessGroup:
    """A process from `launch`, and those that it starts: CBC is a child of the solver's process.

    On Windows it is a job object, which the system also ends if this process dies.
    """

    def __init__(self, pid: int) -> None:
        self._pid = pid
        if sys.platform == "win32":
            kernel = ctypes.WinDLL("kernel32")  # not `windll`, whose signatures any other plugin may change
            self._job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
            process = ctypes.c_void_p(kernel.OpenProcess(_SET_QUOTA_AND_TERMINATE, False, pid))
            kernel.SetInformationJobObject(self._job, _EXTENDED_LIMITS, _LIMITS, len(_LIMITS))
            kernel.AssignProcessToJobObject(self._job, process)
            kernel.CloseHandle(process)

    def kill(self) -> None:
        if sys.platform == "win32":
            ctypes.WinDLL("kernel32").CloseHandle(self._job)
            self._job = ctypes.c_void_p()
        else:
            with suppress(OSError):
                os.killpg(self._pid, signal.SIGKILL)


def remove_folder(folder: str) -> None:
    """Windows keeps a folder until the processes that were killed in it have let go of their files."""
    deadline = time.monotonic() + _RELEASE_SECONDS
    shutil.rmtree(folder, ignore_errors=True)
    while os.path.exists(folder) and time.monotonic() < deadline:
        time.sleep(0.05)
        shutil.rmtree(folder, ignore_errors=True)


def _watch(pid: int, folders: list[str]) -> None:
    sys.stdin.buffer.read()  # the parent never writes, so this returns when it dies
    if sys.platform != "win32":  # there the parent's job has ended with it
        ProcessGroup(pid).kill()
    for folder in folders:
        remove_folder(folder)


if __name__ == "__main__":
    _watch(int(sys.argv[1]), sys.argv[2:])
