"""What the file behind a layer holds that QGIS does not hand over."""

from __future__ import annotations

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsDataProvider, QgsProviderRegistry, QgsVectorLayer

from ..translation import tr

# A file is searched for faults only up to this size, which takes a fraction of a second.
_MOST_BYTES = 16_000_000
_MOST_NAMES = 8
# Formats of one layer, whose features QGIS would all read again to list it.
_ONE_LAYER = ("GeoJSON", "GeoJSONSeq", "DXF", "CSV")
_RECORD_SEPARATOR = b"\x1e"
_QUOTED_COORDINATES = re.compile(rb'"coordinates"\s*:\s*\[[^"{}]*"\s*[-+.\d]')


@dataclass(frozen=True)
class LayerFile:
    """`driver` is GDAL's name for the format. `is_whole` if the layer should show all its features."""

    path: Path
    driver: str
    is_whole: bool

    def stored_features(self) -> int:
        """By the file's own text, or 0 if unknown. GDAL skips a malformed GeoJSON feature uncounted."""
        if not self.driver.startswith("GeoJSON") or not self.is_whole:
            return 0
        contents = contents_of(self.path)
        if self.driver == "GeoJSONSeq":
            records = contents.split(_RECORD_SEPARATOR if contents.startswith(_RECORD_SEPARATOR) else b"\n")
            return sum(bool(record.strip()) for record in records)
        try:
            return len(json.loads(contents)["features"])
        except (ValueError, KeyError, TypeError, RecursionError):
            return 0

    def geometry_fault(self, any_empty: bool) -> str:
        """Why geometries, or parts of them, do not arrive, and the way out. Empty if nothing is known."""
        if self.driver.startswith("GeoJSON") and _QUOTED_COORDINATES.search(contents_of(self.path)):
            return tr(
                "'{}' has coordinates in quotes, as text, and QGIS leaves out the shapes that have them. "
                "Write them as plain numbers."
            ).format(self.path.name)
        if self.driver.endswith("KML") and any_empty and self._may_hold(b"MultiGeometry"):
            return tr(
                "QGIS may not read a KML MultiGeometry that mixes or nests shapes. Run GDAL's 'Convert "
                "format' on '{}' with the additional option -explodecollections, and use the result."
            ).format(self.path.name)
        return ""

    def _may_hold(self, word: bytes) -> bool:
        contents = b"" if self.path.suffix.lower() == ".kmz" else contents_of(self.path)
        return not contents or word in contents


def contents_of(path: Path) -> bytes:
    """Empty if the file is large or cannot be read."""
    try:
        return path.read_bytes() if path.stat().st_size <= _MOST_BYTES else b""
    except OSError:
        return b""


def path_of(layer: QgsVectorLayer) -> Path | None:
    """None for a database or a service, whose address may hold a password."""
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or ""
    return Path(path) if os.path.exists(path) or path.startswith("/vsizip/") else None


def file_of(layer: QgsVectorLayer, is_part: bool = False) -> LayerFile | None:
    if layer.providerType() != "ogr" or (path := path_of(layer)) is None:
        return None
    is_whole = not (
        is_part or layer.subsetString() or layer.isModified() or "|geometrytype=" in layer.source()
    )
    return LayerFile(path, layer.storageType(), is_whole)


def other_layers_note(layer: QgsVectorLayer) -> str:
    """QGIS opens the first layer of a file whose address names none. Empty if no other has shapes."""
    file = file_of(layer)
    if file is None or file.driver in _ONE_LAYER or re.search(r"\|layer(name|id)=", layer.source()):
        return ""
    listed = [entry.split(QgsDataProvider.sublayerSeparator()) for entry in layer.dataProvider().subLayers()]
    used = next((name for index, name, *_ in listed if index == "0"), layer.name())
    # A layer of mixed shapes is listed once for each.
    others = list(
        {
            name: 0
            for index, name, count, shape, *_ in listed
            if index != "0" and count != "0" and shape != "None"
        }
    )
    if not others:
        return ""
    return tr(
        "'{file}' holds several layers. Only '{used}' is used; left out: {others}. To choose, add the layers "
        "with Layer > Add Layer > Add Vector Layer, or write {file}|layername={other}."
    ).format(file=file.path.name, used=used, others=quoted_names(others), other=others[0])


def quoted_names(names: list[str]) -> str:
    return ", ".join(f"'{name}'" for name in names[:_MOST_NAMES]) + (
        ", …" if len(names) > _MOST_NAMES else ""
    )
