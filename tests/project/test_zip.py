"""The rules of the QGIS plugin directory."""

import configparser
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from qgis.PyQt.QtSvg import QSvgRenderer

from tests.project.sources import CORE, PLUGIN, ROOT, checkout_files, git


@pytest.fixture(scope="module")
def shipped(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture(scope="module")
def metadata(shipped):
    """Read with interpolation, as the directory reads it, so that a bare percent sign fails."""
    parser = configparser.ConfigParser()
    parser.read_string(shipped["pcenter/metadata.txt"].decode())
    return dict(parser["general"])


def test_one_top_folder_holds_the_required_files(shipped, plugin_zip):
    assert {name.partition("/")[0] for name in shipped} == {"pcenter"}
    assert {"pcenter/__init__.py", "pcenter/metadata.txt", "pcenter/LICENSE"} <= set(shipped)
    assert plugin_zip.stat().st_size < 25_000_000


def test_nothing_is_hidden_binary_or_for_development(shipped):
    assert not [name for name in shipped if re.search(r"/(\.|__pycache__|(tests|scripts|benchmarks)/)", name)]
    assert not [name for name, content in shipped.items() if b"\0" in content and not name.endswith(".png")]


def test_the_allow_list_leaves_out_nothing_that_the_plugin_uses(shipped):
    needed = {
        name for name in checkout_files() if name.startswith(("pcenter_core/", "ui/", "icons/", "docs/"))
    }
    assert needed - {name.removeprefix("pcenter/") for name in shipped} == set()


def test_the_metadata_is_complete(metadata, shipped):
    assert all(metadata[key] for key in ("name", "description", "about", "author"))
    assert {"email", "homepage", "tracker", "repository"} <= set(metadata)
    assert (metadata["qgisminimumversion"], metadata["qgismaximumversion"]) == ("3.22", "4.99")
    assert metadata["hasprocessingprovider"] == "yes"
    assert QSvgRenderer(shipped[f"pcenter/{metadata['icon']}"]).isValid()


def test_the_plugin_and_the_library_agree_on_version_and_licence(metadata, shipped, plugin_zip):
    library = (ROOT / "pyproject.toml").read_text()
    assert f'\nversion = "{metadata["version"]}"\n' in library
    assert plugin_zip.name == f"pcenter-{metadata['version']}.zip"
    assert metadata["license"] == "GPL-2.0-or-later"
    assert f'\nlicense = "{metadata["license"]}"\n' in library
    assert re.match(rb"\s*GNU GENERAL PUBLIC LICENSE\s+Version 2", shipped["pcenter/LICENSE"])


def test_file_dates_and_stray_files_do_not_change_the_zip(repository, tmp_path):
    def build():
        command = [sys.executable, "-m", "scripts.build_zip"]
        return Path(subprocess.check_output(command, cwd=tmp_path, text=True).strip()).read_bytes()

    git("clone", "--quiet", repository, tmp_path)
    first = build()
    os.utime(tmp_path / "plugin.py", (10**9, 10**9))
    (tmp_path / "ui" / "notes.txt").write_text("not on the allow-list")
    assert build() == first


def test_the_resource_list_names_exactly_the_icons():
    listed = [entry.text for entry in ElementTree.parse(ROOT / "resources.qrc").iter("file")]
    assert sorted(listed) == sorted(f"icons/{icon.name}" for icon in (ROOT / "icons").iterdir())


def test_bandit_is_silenced_only_where_our_own_processes_start_and_talk():
    silenced = [
        (path.name, rules.strip())
        for path in CORE + PLUGIN
        for rules in re.findall(r"#\s*nosec\b([^#\n]*)", path.read_text(encoding="utf-8"))
    ]
    assert sorted(silenced) == [
        ("process.py", "B404"),
        ("watchdog.py", "B404"),
        ("watchdog.py", "B603"),
    ]
