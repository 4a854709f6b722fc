"""What the user reads goes through Qt's translation calls, in a form that a translator can extract."""

import ast
import re

import pytest

from tests.project.sources import CORE, PLUGIN, findings

SHOWS_TEXT = re.compile(
    r"set(Text|ToolTip|Title|WindowTitle|PlaceholderText|StatusTip|WhatsThis|AccessibleName|SpecialValueText"
    r"|DialogTitle|Help|ProgressText)|add(Item|Row|Tab|Action)|push(Info|Warning|Message)|reportError"
    r"|Q(Label|Action|\w+Button|CheckBox|GroupBox|Menu)|QgsCollapsibleGroupBox\w*|PCenterError"
)
PROSE = re.compile(r"(^|>)[A-Z][a-z]*,? [a-z]+\b|([a-z]{2,} ){3}[a-z]{2,}")
WORD = re.compile(r"\b[A-Z][a-z]{2,}")


def called(node):
    return (
        getattr(node.func, "attr", None) or getattr(node.func, "id", "") if isinstance(node, ast.Call) else ""
    )


def is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def untranslated(node):
    """Prose anywhere, and single words that are handed straight to a widget."""
    if called(node) == "tr" or (isinstance(node, ast.Expr) and is_text(node.value)):
        return
    if is_text(node) and PROSE.search(node.value):
        yield node
    if SHOWS_TEXT.fullmatch(called(node)):
        yield from (text for text in node.args if is_text(text) and WORD.search(text.value))
    for child in ast.iter_child_nodes(node):
        yield from untranslated(child)


def unextractable(tree):
    return (node for node in ast.walk(tree) if called(node) == "tr" and not is_text(node.args[0]))


@pytest.mark.parametrize(
    ("check", "wrong", "right"),
    [
        (untranslated, "button.setText('Solve')", "button.setText(tr('Solve'))"),
        (untranslated, "text = f'Choose a layer, not {name}.'", "text = tr('Choose a layer.')"),
        (untranslated, "def f(): return 'Choose a layer.'", "def f(): 'Chooses a layer.'"),
        (unextractable, "tr(f'{count} centers')", "tr('{} centers').format(count)"),
    ],
)
def test_the_check_tells_wrong_from_right(check, wrong, right):
    assert list(check(ast.parse(wrong)))
    assert not list(check(ast.parse(right)))


@pytest.mark.parametrize("check", [untranslated, unextractable])
def test_the_plugin_can_be_translated(check):
    # The solvers' child process runs backends.py as a script, outside the package.
    assert findings([*PLUGIN, *(path for path in CORE if path.name != "backends.py")], check) == []
