"""The plugin as `qgis_process` loads it, and the examples in docs/processing.md."""

import json
import os
import re
import shutil
import subprocess

import pytest
from qgis.core import QgsVectorLayer

from pcenter.ui.outputs.files.export import export_layer

# Debian 12's wrapper script is broken.
QGIS_PROCESS = shutil.which("qgis_process.bin") or shutil.which("qgis_process")


@pytest.fixture(scope="module")
def shell(tmp_path_factory, repo_root):
    home = tmp_path_factory.mktemp("home")
    for folder in ("plugins", "bin"):
        (home / folder).mkdir()
    (home / "plugins" / "pcenter").symlink_to(repo_root)
    (home / "bin" / "qgis_process").write_text(f'#!/bin/sh\nexec {QGIS_PROCESS} "$@"\n')
    (home / "bin" / "qgis_process").chmod(0o755)
    environment = {
        **os.environ,
        **dict.fromkeys(("HOME", "QGIS_CUSTOM_CONFIG_PATH", "XDG_RUNTIME_DIR"), str(home)),
        "QGIS_PLUGINPATH": str(home / "plugins"),
        "PATH": f"{home / 'bin'}:/usr/bin:/bin",
    }

    def run_script(script, folder, **more):
        return subprocess.run(
            ["sh", "-ec", script],
            cwd=folder,
            env={**environment, **more},
            capture_output=True,
            text=True,
            timeout=120,
        )

    assert run_script("qgis_process plugins enable pcenter", home).returncode == 0
    return run_script


@pytest.fixture
def examples(repo_root):
    page = (repo_root / "docs" / "processing.md").read_text(encoding="utf-8")
    return lambda language: "\n".join(re.findall(rf"(?s)```{language}\n(.*?)```", page))


def test_the_manuals_commands(shell, examples, make_layer, tmp_path):
    streets = make_layer(["LINESTRING(35 31, 35.1 31)", "LINESTRING(35.1 31, 35.1 31.1)"])
    export_layer(tmp_path / "streets.gpkg", streets)
    done = shell(examples("sh"), tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    for line in examples("text").splitlines():
        assert line.split() in [printed.split() for printed in done.stdout.splitlines()]
    assert len(re.findall(r"(?m)^STATUS:\s+confirmed", done.stdout)) == 2
    assert QgsVectorLayer(f"{tmp_path / 'israel.gpkg'}|layername=centers").featureCount() == 4
    assert "65.93 km" in (tmp_path / "israel.html").read_text(encoding="utf-8")


def test_the_manuals_script(provider, project, examples, capsys):
    script = examples("python")
    exec(script, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^print\(.*\)  # (.*)$", script)


def test_the_manual_names_every_parameter_and_output(provider, repo_root):
    page = (repo_root / "docs" / "processing.md").read_text(encoding="utf-8")
    for algorithm in provider.algorithms():
        names = [part.name() for part in (*algorithm.parameterDefinitions(), *algorithm.outputDefinitions())]
        assert [name for name in (algorithm.id(), *names) if f"`{name}`" not in page] == []


@pytest.fixture
def cover_without(shell, tmp_path):
    """Runs a real QGIS in which one package is missing, or is hidden by a module with the given source."""

    def cover(package, source=None):
        (tmp_path / f"{package}.py").write_text(source or f"raise ModuleNotFoundError(name={package!r})")
        line = {"type": "LineString", "coordinates": [[0, 0], [4, 0]]}
        (tmp_path / "road.geojson").write_text(json.dumps(line))
        command = "qgis_process run pcenter:cover -- INPUT=road.geojson P=2"
        return shell(command, tmp_path, PYTHONPATH=str(tmp_path))

    return cover


@pytest.mark.parametrize("package", ["shapely", "scipy"])
def test_a_missing_package_is_named_with_its_command(package, cover_without):
    done = cover_without(package)
    assert done.returncode != 0
    assert f"sudo apt install python3-{package}" in done.stderr
    assert "pcenter/" not in done.stderr


@pytest.mark.parametrize(
    ("package", "source", "words"),
    [
        ("shapely", "__version__ = '1.7.1'", "shapely 1.7 is too old, and 1.8 or later is needed"),
        ("scipy", "__version__ = '0+unknown'", "scipy does not load (ModuleNotFoundError"),
        ("pyproj", "raise AttributeError('_ARRAY_API not found')", "pyproj does not load (AttributeError"),
    ],
)
def test_an_old_or_damaged_package_is_named_without_a_traceback(cover_without, package, source, words):
    done = cover_without(package, source)
    assert done.returncode != 0
    assert words in done.stderr
    assert "pcenter/" not in done.stderr


def test_pulp_is_not_needed(cover_without):
    assert re.search(r"STATUS:\s+proven", cover_without("pulp").stdout)
