import os
import shutil
import subprocess
import sys

import pytest

from scripts.build_zip import build_zip
from tests.project.sources import ROOT, checkout_files, git


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    return build_zip(tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    """A git repository of the checkout as it stands, uncommitted changes included."""
    folder = tmp_path_factory.mktemp("repository")
    for name in checkout_files():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    git("init", "--quiet", cwd=folder)
    git("add", ".", cwd=folder)
    identity = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    git(*identity, "commit", "--quiet", "--no-verify", "--message=Snapshot", cwd=folder)
    return folder


@pytest.fixture(scope="session")
def library(repository, tmp_path_factory):
    """The folder into which pip has installed the project from its git URL."""
    folder = tmp_path_factory.mktemp("site-packages")
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", *offline]
    subprocess.run([*pip, "--target", folder, f"git+{repository.as_uri()}"], check=True)
    return folder


@pytest.fixture
def run_on_library(library, tmp_path):
    """Runs a script in an empty folder, where the installed library imports and QGIS does not."""
    without_qgis = tmp_path / "without-qgis"
    without_qgis.mkdir()
    for package in ("qgis", "PyQt5", "PyQt6", "osgeo"):
        (without_qgis / f"{package}.py").write_text(f"raise ModuleNotFoundError({package!r})")

    def run(script):
        (tmp_path / "script.py").write_text(script, encoding="utf-8")
        environment = {**os.environ, "PYTHONPATH": f"{library}{os.pathsep}{without_qgis}"}
        ended = subprocess.run(
            [sys.executable, "script.py"], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert ended.returncode == 0, ended.stderr
        return ended.stdout

    return run
