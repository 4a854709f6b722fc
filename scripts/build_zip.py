"""Builds the zip that QGIS installs: `python3 -m scripts.build_zip`."""

from __future__ import annotations

import configparser
import zipfile
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
PLUGIN = "pcenter"
SHIPPED = (
    "__init__.py",
    "plugin.py",
    "metadata.txt",
    "resources.qrc",
    "LICENSE",
    "README.md",
    "icons/*.svg",
    "pcenter_core/**/*.py",
    "pcenter_core/py.typed",
    "ui/**/*.py",
    "docs/*.md",
    "docs/images/*.png",
)


def build_zip(folder: Path) -> Path:
    """The same sources give the same bytes, so a published zip can be checked against its commit."""
    metadata = configparser.ConfigParser()
    metadata.read(CHECKOUT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{PLUGIN}-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for path in sorted(path for pattern in SHIPPED for path in CHECKOUT.glob(pattern)):
            entry = zipfile.ZipInfo(f"{PLUGIN}/{path.relative_to(CHECKOUT).as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(build_zip(CHECKOUT / "dist"))
