"""Runs cases, has their answers judged, and keeps each result in a file so that a run can resume."""

from __future__ import annotations

import hashlib
import io
import json
import math
import os
import subprocess
import sys
import tempfile
import traceback
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from time import perf_counter

import numpy as np
import psutil
import shapely

from pcenter_core import Result
from pcenter_core.verification import verify_result

from .cases import Case, Run
from .inputs.shapes import load_shape
from .judge import covered_share, covering_radius, mean_distance, total_distance
from .methods.ours import options_of

CHECKOUT = Path(__file__).resolve().parent.parent
SAMPLE_SECONDS = 0.2
GRACE_SECONDS = 120.0
CHECK_SECONDS = 20.0


@dataclass(frozen=True)
class Runner:
    """`earlier` is the checkout whose library the method of that name calls. No case runs past `limit`."""

    results: Path
    data: Path | None
    earlier: Path | None = None
    limit: float = math.inf

    def stored(self, case: Case) -> Run | None:
        file = self._file(case)
        run = Run(**json.loads(file.read_text())) if file.exists() else None
        is_of_another = (
            run and case.method == "earlier" and run.library != library_digest(self._library(case))
        )
        return None if is_of_another else run

    def forget(self, case: Case) -> None:
        self._file(case).unlink(missing_ok=True)

    def run(self, case: Case, cores: Sequence[int] = ()) -> Run:
        """On those cores, or else on all."""
        library = library_digest(self._library(case))
        self.results.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=self.results) as folder:
            output = Path(folder) / "run.json"
            cores = list(cores or os.sched_getaffinity(0))
            run = self._in_worker(replace(case, time_limit=min(case.time_limit, self.limit)), output, cores)
            run.library, run.cores = library, len(cores)
            try:
                if run.centers:
                    self._judge(case, run)
            except Exception as error:  # one answer that cannot be judged must not end a long run
                traceback.print_exc()
                run.error = f"not judged: {error!r}"
            run.result = None
            output.write_text(json.dumps(asdict(run)))
            output.replace(self._file(case))
        return run

    def _judge(self, case: Case, run: Run) -> None:
        shape, centers = load_shape(case.shape, self.data), np.array(run.centers)
        if case.is_least_mean and shape.streets is None:
            run.achieved = mean_distance(shape, centers)
            if shapely.get_dimensions(shape.geometry) == 0:
                run.total = total_distance(shape, centers)
        elif case.is_plain and shape.streets is None and "capacity" not in shape.options:
            run.achieved = covering_radius(shape, centers)
        elif case.is_most_covered and shape.costs is not None:
            run.achieved, run.covered_share = case.reach, covered_share(shape, centers, case.reach)
        elif case.verified:
            run.achieved = run.claimed
        for improvement in run.trace:
            improvement["radius"] = covering_radius(shape, np.array(improvement["centers"]))
        if run.result is not None:
            result, options, started = Result.from_dict(run.result), options_of(case, shape), perf_counter()
            verdict = verify_result(
                shape.demand, result, time_limit=min(CHECK_SECONDS, self.limit), **options
            )
            run.checks = {check.name: check.status for check in verdict.checks}
            run.check_seconds = perf_counter() - started

    def _library(self, case: Case) -> Path:
        return self.earlier if case.method == "earlier" and self.earlier else CHECKOUT

    def _file(self, case: Case) -> Path:
        return self.results / f"{case.name}.json"

    def _in_worker(self, case: Case, output: Path, cores: list[int]) -> Run:
        command = [sys.executable, "-m", "benchmarks.worker", json.dumps(asdict(case)), output]
        command += [self.data or "", self._library(case)]
        log = output.with_suffix(".log")
        environment = {**os.environ, "OPENBLAS_NUM_THREADS": str(len(cores))}
        with log.open("w") as errors:
            worker = psutil.Popen(command, cwd=CHECKOUT, stderr=errors, env=environment)
            # The solver's process inherits this.
            worker.cpu_affinity(cores)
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


def library_digest(checkout: Path = CHECKOUT) -> str:
    """Tells results of the present code from older ones."""
    sources = sorted((checkout / "pcenter_core").rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:12]


def checkout_of(name: str, results: Path) -> tuple[Path, str]:
    """The folder that holds the library of a checkout or of a git commit, and what to call it."""

    def git(folder: Path, *arguments: str) -> bytes:
        return subprocess.run(["git", *arguments], cwd=folder, capture_output=True, check=False).stdout

    if ((folder := Path(name).resolve()) / "pcenter_core").is_dir():
        return folder, git(folder, "rev-parse", "--short", "HEAD").decode().strip() or folder.name
    commit = git(CHECKOUT, "rev-parse", "--short", "--verify", f"{name}^{{commit}}").decode().strip()
    if not commit or not (archive := git(CHECKOUT, "archive", "--format=zip", commit, "pcenter_core")):
        raise ValueError(f"{name} is neither a checkout of P-Center nor one of its commits")
    zipfile.ZipFile(io.BytesIO(archive)).extractall(results / commit)
    return results / commit, commit
