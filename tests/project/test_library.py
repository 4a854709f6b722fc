"""`pcenter_core` stands alone."""

import ast
import re
import sys

import pytest

from tests.project.sources import CORE, PLUGIN, ROOT, findings, imports

DEPENDENCIES = {"numpy", "scipy", "shapely", "pyproj", "pulp"}


def foreign_imports(allowed):
    return lambda tree: (
        node for node, package in imports(tree) if package not in allowed | sys.stdlib_module_names
    )


def test_the_core_imports_only_its_dependencies():
    assert findings(CORE, foreign_imports(DEPENDENCIES)) == []


def test_the_plugin_imports_only_qgis_besides_and_itself_relatively():
    assert findings(PLUGIN, foreign_imports(DEPENDENCIES | {"qgis", "processing", "osgeo"})) == []


def test_the_core_never_reaches_into_its_parent():
    for path in CORE:
        depth = len(path.relative_to(ROOT).parts) - 1
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        assert all(node.level <= depth for node in nodes if isinstance(node, ast.ImportFrom)), path


def test_the_source_is_python_3_9():
    for path in CORE + PLUGIN:
        ast.parse(path.read_text(encoding="utf-8"), str(path), feature_version=(3, 9))


def test_pip_installs_the_whole_typed_library_and_nothing_else(library):
    (information,) = library.glob("*.dist-info")
    assert set(library.iterdir()) == {information, library / "pcenter_core"}
    assert {path.relative_to(library) for path in library.rglob("*.py")} == {
        path.relative_to(ROOT) for path in CORE
    }
    assert (library / "pcenter_core" / "py.typed").exists()
    assert set(re.findall(r"Requires-Dist: (\w+)", (information / "METADATA").read_text())) == DEPENDENCIES


def test_the_installed_library_solves_without_qgis(library, run_on_library):
    printed = run_on_library(
        "import pcenter_core, shapely.geometry\n"
        "result = pcenter_core.solve(shapely.geometry.box(0, 0, 1, 1), 3)\n"
        "print(pcenter_core.__file__, result.status, result.radius, sep='\\n')"
    )
    file, status, radius = printed.splitlines()
    assert file.startswith(str(library))
    assert (status, float(radius)) == ("proven", pytest.approx(65**0.5 / 16, rel=0.01))
