"""Keeps products of dense matrices quick, whichever BLAS numpy has or lacks."""

from __future__ import annotations

import ctypes
import itertools
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from scipy.linalg import get_blas_funcs

from .arrays import Floats

_lock = threading.Lock()
# Runs may overlap, so the first notes each library's threads and the last puts them back.
_runs = 0
_threads_before: list[int] = []


def product(first: Floats, second: Floats) -> Floats:
    """`first @ second` for two matrices of floats.

    Some Windows installers of QGIS in 2026 have a numpy without BLAS, whose own product is a hundred times
    slower. SciPy always has one. It is the second choice, since it holds the GIL.
    """
    if _numpy_has_blas() or first.size == 0 or second.size == 0:
        return first @ second
    # BLAS stores by columns, so the transposed product is taken, and neither matrix is copied.
    (a, turn_a), (b, turn_b) = ((m, True) if m.flags.f_contiguous else (m.T, False) for m in (second, first))
    if len(first) == 1:  # for one row, gemm takes five times as long
        return np.asarray(get_blas_funcs("gemv", (a, b))(1.0, a, first[0], trans=turn_a)[None])
    return np.asarray(get_blas_funcs("gemm", (a, b))(1.0, a, b, trans_a=turn_a, trans_b=turn_b).T)


@cache
def _numpy_has_blas() -> bool:
    """Before version 1.26 numpy keeps no such record, and every QGIS gave it a BLAS."""
    built_with = getattr(import_module("numpy.__config__"), "CONFIG", {}).get("Build Dependencies")
    return built_with is None or bool(built_with.get("blas", {}).get("found"))


@contextmanager
def one_thread() -> Iterator[None]:
    """Keeps OpenBLAS to one thread, for the whole process. With any other BLAS it does nothing.

    Its threads wait for each other after every product. Where the solver or QGIS holds one of them up, a
    proof of many small products takes five times as long. QGIS does not ship threadpoolctl, which does this.
    """
    global _runs
    with _lock:
        if _runs == 0:
            _threads_before[:] = [read() for read, _ in _controls()]
            for _, write in _controls():
                write(1)
        _runs += 1
    try:
        yield
    finally:
        with _lock:
            _runs -= 1
            if _runs == 0:
                for (_, write), threads in zip(_controls(), _threads_before):
                    write(threads)


@cache
def _controls() -> list[tuple[Any, Any]]:
    """The functions that read and set the threads of each OpenBLAS. Wheels give them a prefix or a suffix."""
    found = []
    for file, prefix, suffix in itertools.product(_libraries(), ("", "scipy_"), ("", "64_")):
        with suppress(OSError, AttributeError):
            library, name = ctypes.CDLL(file), f"{prefix}openblas_{{}}_num_threads{suffix}"
            found.append((library[name.format("get")], library[name.format("set")]))
    return found


def _libraries() -> list[str]:
    """A module leads to the functions of what it links, except on Windows, where wheels bring a DLL."""
    folders = [Path(str(package.__file__)).parent for package in (np, scipy)]
    bundles = [place for folder in folders for place in (folder / ".libs", folder.with_suffix(".libs"))]
    files = [str(dll) for bundle in bundles for dll in bundle.glob("*openblas*.dll")]
    for name in ("numpy.linalg._umath_linalg", "scipy.linalg.cython_blas"):
        with suppress(ImportError):
            files.append(str(import_module(name).__file__))
    return files
