"""Syntax that Python 3.9 refuses, and that ruff lets pass."""

import ast

from tests.project.sources import CORE, PLUGIN


def bare_assignments_as_index(text):
    lines = text.encode().splitlines()
    indexes = [node.slice for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Subscript)]
    return [
        index.lineno
        for index in indexes
        if isinstance(index, ast.NamedExpr) and not lines[index.lineno - 1][: index.col_offset].endswith(b"(")
    ]


def test_an_assignment_as_an_index_has_brackets():
    assert bare_assignments_as_index("a[(b := 1)]\na[b := 1]") == [2]
    assert [path for path in CORE + PLUGIN if bare_assignments_as_index(path.read_text("utf-8"))] == []
