import re

import pytest

from pcenter.ui.dependencies import REQUIRED, Fault, advice, missing_message

ABSENT, OLD = Fault("scipy", "", is_absent=True), Fault("shapely", "")


def test_a_sound_set_of_packages_passes():
    assert missing_message() is None


@pytest.mark.parametrize(
    ("system", "faults", "users_own", "words"),
    [
        ("Windows", [ABSENT], [], r"OSGeo4W Shell.*: python -m pip install --user scipy numpy==\d"),
        ("Windows", [OLD], [], "Install the current QGIS"),
        ("Windows", [OLD], ["numpy"], "OSGeo4W Shell.*: python -m pip uninstall numpy$"),
        ("Darwin", [ABSENT], [], "Install the current QGIS"),
        ("Darwin", [OLD], [], "Install the current QGIS"),
        (
            "flatpak",
            [ABSENT],
            ["shapely"],
            r"--command=python3 org.qgis.qgis -m pip install --user scipy numpy==\d",
        ),
        ("flatpak", [OLD], [], "flatpak update"),
        ("conda", [ABSENT], [], "conda install -c conda-forge scipy$"),
        ("dnf", [ABSENT], [], "sudo dnf install python3-scipy$"),
        ("apt", [ABSENT, OLD], [], "upgrade the system"),
    ],
)
def test_each_system_gets_its_own_advice(system, faults, users_own, words):
    missing_message()  # which imports numpy
    assert re.search(words, advice(faults, system, users_own))


def test_the_library_and_the_manual_ask_for_the_same_versions(repo_root):
    project = (repo_root / "pyproject.toml").read_text(encoding="utf-8")
    manual = " ".join((repo_root / "docs" / "installing.md").read_text(encoding="utf-8").split())
    for package, ((major, minor), _) in REQUIRED.items():
        assert f'"{package}>={major}.{minor}"' in project
        assert f"{package} {major}.{minor}" in manual
