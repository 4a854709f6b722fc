"""Imports between the project's folders run one way."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from tests.project.sources import CORE, PLUGIN, ROOT

# A room is a folder or a module, with all under it that is no room itself. Each lists the rooms that it may
# import, and may also import whatever those may.
ROOMS = {
    "pcenter_core": [],
    "pcenter_core.geometry": ["pcenter_core"],
    "pcenter_core.inputs": ["pcenter_core.geometry"],
    "pcenter_core.geodesy": ["pcenter_core.inputs"],
    "pcenter_core.drawing": ["pcenter_core.geodesy"],
    "pcenter_core.covering": ["pcenter_core"],
    "pcenter_core.model": ["pcenter_core.geodesy"],
    "pcenter_core.spaces": ["pcenter_core.covering", "pcenter_core.model"],
    "pcenter_core.run": ["pcenter_core.spaces.travel"],
    "pcenter_core.engines.relaxation": ["pcenter_core.run"],
    "pcenter_core.engines.prices": ["pcenter_core.engines.relaxation"],
    "pcenter_core.spaces.surface": ["pcenter_core.spaces", "pcenter_core.drawing"],
    "pcenter_core.spaces.plane": ["pcenter_core.spaces.surface"],
    "pcenter_core.spaces.sphere": ["pcenter_core.spaces.plane"],
    "pcenter_core.spaces.matrix": [
        "pcenter_core.spaces",
        "pcenter_core.drawing",
        "pcenter_core.spaces.matrix.matrix",
    ],
    "pcenter_core.spaces.roads": [
        "pcenter_core.spaces",
        "pcenter_core.drawing",
        "pcenter_core.spaces.roads.roads",
    ],
    "pcenter_core.spaces.travel": [
        "pcenter_core.spaces.sphere",
        "pcenter_core.spaces.matrix",
        "pcenter_core.spaces.roads",
    ],
    # With capacities, every space is first turned into a matrix.
    "pcenter_core.engines.program": ["pcenter_core.engines.relaxation"],
    "pcenter_core.engines": ["pcenter_core.engines.program", "pcenter_core.engines.prices"],
    "pcenter_core.questions": ["pcenter_core.engines"],
    "pcenter_core.stepping": ["pcenter_core.questions"],
    "pcenter_core.spaces.matrix.matrix": ["pcenter_core.inputs"],
    "pcenter_core.spaces.roads.network": ["pcenter_core.spaces"],
    "pcenter_core.spaces.roads.roads": ["pcenter_core.spaces.roads.network"],
    "pcenter_core.verification": [
        "pcenter_core.covering",
        "pcenter_core.spaces.matrix.matrix",
        "pcenter_core.spaces.roads.roads",
    ],
    "pcenter_core.__init__": ["pcenter_core.stepping", "pcenter_core.verification"],
    "pcenter_core.internal": ["pcenter_core.__init__"],
    "ui": ["pcenter_core.internal"],
    "ui.options": ["ui"],
    "ui.inputs": ["ui.options"],
    "ui.answers": ["ui.inputs"],
    "ui.outputs": ["ui.answers"],
    "ui.travel": ["ui.outputs"],
    "ui.goals": ["ui.travel"],
    "ui.solving": ["ui.goals"],
    "ui.outputs.rows": ["ui.goals"],
    "ui.outputs.summary": ["ui.goals"],
    "ui.outputs.layers": ["ui.outputs"],
    "ui.outputs.grids": ["ui.outputs.layers", "ui.outputs.summary"],
    "ui.outputs.files": ["ui.outputs.layers", "ui.outputs.summary", "ui.solving"],
    "ui.outputs.charts": ["ui.outputs.grids"],
    "ui.report": ["ui.outputs.rows", "ui.outputs.charts", "ui.outputs.files"],
    "ui.algorithms.common": ["ui.report"],
    "ui.algorithms": ["ui.algorithms.common"],
    "ui.dock.canvas": ["ui.outputs.layers"],
    "ui.dock.panels": ["ui.outputs.charts"],
    "ui.dock": ["ui.dock.canvas", "ui.dock.panels"],
    "ui.dock.state": ["ui.dock", "ui.solving"],
    "ui.dock.controllers": ["ui.dock.state", "ui.report"],
    "ui.dock.workbench": ["ui.dock.controllers"],
    "plugin": ["ui.algorithms", "ui.dock.workbench"],
    "__init__": ["plugin"],
}


def room_of(name):
    return max((room for room in ROOMS if f"{name}.".startswith(f"{room}.")), key=len)


def reachable(room):
    return {room}.union(*map(reachable, ROOMS[room]))


def wrong_imports(module, source):
    """The source imports itself only relatively, which test_library.py holds."""
    package, permitted = f"root.{module}".rpartition(".")[0], reachable(room_of(module))
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.level:
            origin = resolve_name("." * node.level + (node.module or ""), package)
            names = (f"{origin}.{alias.name}".removeprefix("root.") for alias in node.names)
            yield from (f"{module} imports {name}" for name in names if room_of(name) not in permitted)


def test_the_rooms_exist_and_form_no_cycle():
    for room in TopologicalSorter(ROOMS).static_order():
        path = ROOT.joinpath(*room.split("."))
        assert (path / "__init__.py").exists() or path.with_suffix(".py").exists(), room


@pytest.mark.parametrize(
    ("source", "is_wrong"),
    [
        ("from ..inputs.request import Inputs", False),
        ("from ... import pcenter_core", False),
        ("from ..report.page import write_report", True),
        ("def later():\n    from .. import dock", True),
    ],
)
def test_the_check_tells_wrong_from_right(source, is_wrong):
    assert any(wrong_imports("ui.outputs.tables", source)) == is_wrong


def test_imports_run_one_way():
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in CORE + PLUGIN}
    found = [
        wrong for name, path in modules.items() for wrong in wrong_imports(name, path.read_text("utf-8"))
    ]
    assert found == []


def test_the_plugin_reaches_the_core_by_its_public_names_and_one_module():
    nodes = (node for path in PLUGIN for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    modules = {node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name for name in modules if "pcenter_core" in name} == {"pcenter_core", "pcenter_core.internal"}


def test_the_verifier_takes_only_the_callers_travel_from_the_spaces():
    names = {
        alias.name
        for path in (ROOT / "pcenter_core" / "verification").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and "spaces" in (node.module or "")
        for alias in node.names
    }
    assert names == {"Matrix", "Roads"}


def imported_modules(module, modules):
    """Also those that are imported in a function, or only for types."""
    package = f"root.{module}".rpartition(".")[0]
    for node in ast.walk(ast.parse(modules[module].read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            origin = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                names = (
                    f"{origin}.{alias.name}",
                    f"{origin}.{alias.name}.__init__",
                    origin,
                    f"{origin}.__init__",
                )
                yield next(own for name in names if (own := name.removeprefix("root.")) in modules)


def test_no_modules_import_each_other_in_a_cycle():
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in CORE + PLUGIN}
    imports = {module: set(imported_modules(module, modules)) for module in modules}
    assert "pcenter_core.spaces.space" in imports["pcenter_core.spaces.study"]
    TopologicalSorter(imports).prepare()  # raises with the cycle
