"""Runs cases, has their answers judged, and keeps each result in a file so that a run can resume."""

from __future__ import annotations

import hashlib
import json
import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from time import perf_counter

import numpy as np
import psutil

from .cases import Case, Run
from .judge import covering_radius
from .shapes import load_shape

CHECKOUT = Path(__file__).resolve().parent.parent
SAMPLE_SECONDS = 0.2
GRACE_SECONDS = 120.0


@dataclass(frozen=True)
class Runner:
    results: Path
    data: Path | None
    jobs: int = 1

    def stored(self, case: Case) -> Run | None:
        file = self._file(case)
        return Run(**json.loads(file.read_text())) if file.exists() else None

    def forget(self, case: Case) -> None:
        self._file(case).unlink(missing_ok=True)

    def run(self, case: Case) -> Run:
        library = library_digest()
        self.results.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=self.results) as folder:
            output = Path(folder) / "run.json"
            run = self._in_worker(case, output)
            run.library, run.jobs = library, self.jobs
            if run.centers:
                shape = load_shape(case.shape, self.data)
                run.radius = covering_radius(shape, np.array(run.centers))
                for improvement in run.trace:
                    improvement["radius"] = covering_radius(shape, np.array(improvement["centers"]))
            output.write_text(json.dumps(asdict(run)))
            output.replace(self._file(case))
        return run

    def _file(self, case: Case) -> Path:
        return self.results / f"{case.name}.json"

    def _in_worker(self, case: Case, output: Path) -> Run:
        command = [sys.executable, "-m", "benchmarks.worker", json.dumps(asdict(case)), output]
        log = output.with_suffix(".log")
        # Idle BLAS threads spin, which would slow the cases beside this one.
        environment = {**os.environ, "OPENBLAS_NUM_THREADS": str(max((os.cpu_count() or 1) // self.jobs, 1))}
        with log.open("w") as errors:
            command += [self.data] * bool(self.data)
            worker = psutil.Popen(command, cwd=CHECKOUT, stderr=errors, env=environment)
            try:
                children_peak = watch(worker, case.time_limit + GRACE_SECONDS)
            except subprocess.TimeoutExpired:
                return Run(error=f"still running {GRACE_SECONDS:g} s after its limit")
        if not output.exists():
            lines = log.read_text().strip().splitlines() or [f"exit status {worker.returncode}"]
            if lines[-1] == "KeyboardInterrupt":
                raise KeyboardInterrupt
            print(*lines, sep="\n", file=sys.stderr)
            return Run(error=lines[-1])
        run = Run(**json.loads(output.read_text()))
        run.peak_bytes += children_peak
        return run


def watch(worker: psutil.Popen, seconds: float) -> int:
    """Waits for the worker, and returns the most memory that its children held together."""
    deadline, peak = perf_counter() + seconds, 0
    while perf_counter() < deadline:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(child.memory_info().rss for child in worker.children(recursive=True)))
        with suppress(psutil.TimeoutExpired):
            worker.wait(SAMPLE_SECONDS)
            return peak
    for process in [*worker.children(recursive=True), worker]:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    worker.wait()
    raise subprocess.TimeoutExpired(worker.args, seconds)


def library_digest() -> str:
    """Tells results of the present code from older ones."""
    sources = sorted((CHECKOUT / "pcenter_core").rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:12]
