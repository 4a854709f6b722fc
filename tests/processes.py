"""The processes that a run could leave behind."""

import sys
from contextlib import suppress
from pathlib import Path

if sys.platform == "win32":
    import psutil

    def children(pid=None):
        """Without the console host that Windows gives to each."""
        with suppress(psutil.Error, OSError):
            found = psutil.Process(pid).children()
            return sorted(child.pid for child in found if "conhost.exe" not in "".join(child.cmdline()))
        return []

    is_running = psutil.pid_exists
else:

    def children(pid=None):
        with suppress(FileNotFoundError, ProcessLookupError):
            listings = Path(f"/proc/{pid or 'self'}/task").glob("*/children")
            return sorted(int(child) for listing in listings for child in listing.read_text().split())
        return []

    def is_running(pid):
        with suppress(OSError):
            return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] not in "ZX"
        return False


def descendants(pid=None):
    return [each for child in children(pid) for each in (child, *descendants(child))]
