"""Writing a draft beside its target and moving it into place, so that a failure keeps the old file."""

from __future__ import annotations

import errno
import os
import shutil
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsProject, QgsProviderRegistry

from ....pcenter_core import PCenterError
from ...translation import tr

# Left beside a replaced Shapefile, these would describe the old one.
_SHAPEFILE_SIDECARS = (".prj", ".qpj", ".qix", ".sbn", ".sbx", ".cpg")


@contextmanager
def draft_of(target: Path) -> Iterator[Path]:
    """Yields where to write. That file, with any sidecars, replaces the target if nothing fails."""
    # Not `tempfile`: on Windows it retries for hours in a forbidden folder, and what is moved out of its
    # folders stays readable by its owner alone.
    folder = target.parent / f".pcenter-{uuid.uuid4().hex[:8]}"
    new, old = folder / "new", folder / "old"
    try:
        folder.mkdir()
    except OSError as error:
        raise _system_failure(target, error) from error
    is_needed = False
    try:
        new.mkdir()
        old.mkdir()
        yield new / target.name
        _flush(new)
        _swap(new, old, target)
    except OSError as error:
        if is_needed := old.is_dir() and any(old.iterdir()):
            raise PCenterError(
                tr(
                    "'{file}' could not be written: {cause}. Some of its old files could not be put back. "
                    "They are in '{folder}'."
                ).format(file=target, cause=error.strerror or error, folder=old)
            ) from error
        # The folder took the draft, so it is the file that refuses: Windows replaces none that is open.
        if isinstance(error, PermissionError) and target.exists():
            raise _open_elsewhere(target) from error
        raise _system_failure(target, error) from error
    finally:
        # A virus scanner may still hold the folder, which is no reason to call the export a failure.
        if not is_needed:
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def gdal_draft_of(target: Path, driver: str) -> Iterator[str]:
    """As `draft_of`, by way of memory: on a full disk GDAL's drivers may say nothing, or crash QGIS."""
    writer = gdal.GetDriverByName(driver)
    with draft_of(target) as draft:
        if writer is not None and writer.GetMetadataItem(gdal.DCAP_VIRTUALIO) != "YES":
            yield str(draft)
            return
        folder = f"/vsimem/pcenter-{uuid.uuid4().hex}"
        gdal.Mkdir(folder, 0o700)
        try:
            yield f"{folder}/{target.name}"
            for name in gdal.ReadDirRecursive(folder) or ():
                if not name.endswith("/"):
                    (draft.parent / name).parent.mkdir(parents=True, exist_ok=True)
                    (draft.parent / name).write_bytes(_contents(f"{folder}/{name}"))
        finally:
            gdal.RmdirRecursive(folder)


def require_writable(target: Path, project: QgsProject | None = None) -> None:
    if not target.parent.is_dir():
        raise write_failure(target, tr("its folder does not exist"))
    if target.is_dir():
        raise write_failure(target, tr("it is a folder"))
    if _is_read_only(target.parent) or (target.exists() and _is_read_only(target)):
        raise write_failure(target, tr("it is read-only"))
    if not target.exists():
        return
    for layer in project.mapLayers().values() if project is not None else ():
        path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
        if path and os.path.exists(path) and _is_same_file(target, path):
            raise PCenterError(
                tr(
                    "'{file}' is open in the project, as the layer '{layer}'. Remove that layer, or choose "
                    "another file name."
                ).format(file=target.name, layer=layer.name())
            )
    journal = target.with_name(target.name + "-wal")
    if journal.exists() and journal.stat().st_size:
        raise _open_elsewhere(target)


def write_failure(target: Path, cause: str, advice: str = "") -> PCenterError:
    return PCenterError(
        tr("'{file}' could not be written: {cause}. Nothing was changed. {advice}").format(
            file=target,
            cause=cause.strip().rstrip("."),
            advice=advice or tr("Choose another place or format."),
        )
    )


def _system_failure(target: Path, error: OSError) -> PCenterError:
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
    advice = tr("Free some space or choose another place.") if is_full else tr("Choose another place.")
    return write_failure(target, error.strerror or str(error), advice)


def _open_elsewhere(target: Path) -> PCenterError:
    return PCenterError(
        tr(
            "'{}' is open in another program, or not yours to replace. Close it there, or choose another "
            "file name."
        ).format(target.name)
    )


def _is_same_file(*paths: str | Path) -> bool:
    """Not `samefile`: some network drives give every file the id 0, or another that they share."""
    names = {os.path.normcase(os.path.realpath(path)) for path in paths}
    marks = {(file.st_ino, file.st_dev, file.st_size, file.st_mtime_ns) for file in map(os.stat, paths)}
    return len(names) == 1 or (len(marks) == 1 and marks.pop()[0] != 0)


def _contents(address: str) -> bytes:
    file = gdal.VSIFOpenL(address, "rb")
    try:
        return gdal.VSIFReadL(1, gdal.VSIStatL(address).size, file) or b""
    finally:
        gdal.VSIFCloseL(file)


def _is_read_only(path: Path) -> bool:
    """An administrator may write anywhere, but should not replace a file that is marked read-only."""
    return not os.access(path, os.W_OK) or (path.is_file() and not path.stat().st_mode & stat.S_IWUSR)


def _flush(folder: Path) -> None:
    """Without this, a power cut just after the move can leave an empty file in place of the old one."""
    for path in filter(Path.is_file, folder.rglob("*")):
        with path.open("r+b") as file:  # Windows flushes only a file that is open for writing
            try:
                os.fsync(file.fileno())
            except OSError as error:
                if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some network drives cannot flush
                    raise


def _swap(new: Path, old: Path, target: Path) -> None:
    names = {path.name for path in new.iterdir()}
    if not names:
        raise write_failure(target, tr("this format wrote no file"))
    if len(names) == 1 and (new / target.name).is_file():
        os.replace(new / target.name, target)
        return
    stale = {target.stem + suffix for suffix in _SHAPEFILE_SIDECARS if target.suffix.lower() == ".shp"}
    moves = [(target.parent / name, old / name) for name in names | stale if (target.parent / name).is_file()]
    moves += [(new / name, target.parent / name) for name in names]
    done = []
    try:
        for source, destination in moves:
            os.replace(source, destination)
            done.append((source, destination))
    except OSError:
        for source, destination in reversed(done):
            os.replace(destination, source)
        raise
