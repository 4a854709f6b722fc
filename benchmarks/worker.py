"""Runs one case in a process of its own: `python3 -m benchmarks.worker CASE_JSON OUTPUT DATA LIBRARY`."""

from __future__ import annotations

import importlib
import json
import re
import sys
from dataclasses import asdict
from pathlib import Path
from time import perf_counter

from .cases import Case, Run
from .inputs.shapes import load_shape


def measure(case: Case, data: Path | None) -> Run:
    """Times the method alone: neither its imports nor reading the input."""
    method = importlib.import_module(f".methods.{case.method}", __package__)
    shape = load_shape(case.shape, data)
    started = perf_counter()
    run = method.answer(case, shape)
    run.seconds = perf_counter() - started
    # Not getrusage, whose peak is inherited from the process that started this one.
    run.peak_bytes = 1024 * int(re.findall(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())[0])
    return run


if __name__ == "__main__":
    sys.path.insert(0, sys.argv[4])
    measured = measure(Case(**json.loads(sys.argv[1])), Path(sys.argv[3]))
    Path(sys.argv[2]).write_text(json.dumps(asdict(measured)))
