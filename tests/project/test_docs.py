"""The manual's examples run, and its links lead somewhere."""

import doctest
import re
from urllib.parse import unquote

import pytest

from tests.project.sources import PAGES, ROOT

BLOCK = re.compile(r"^```.*?^```", re.MULTILINE | re.DOTALL)
# A Python block, and the text block of its output if one follows.
EXAMPLE = re.compile(r"^```python\n(.*?)^```\s*(?:^```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([^)\s]+)[^)]*\)|(?:src|href)=\"([^\"]+)\"")


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each link within the project."""
    for target in map("".join, LINK.findall(prose(page))):
        if not re.match(r"[a-z]+:", target):
            name, _, anchor = unquote(target).partition("#")
            yield (page.parent / name).resolve() if name else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    broken = [
        f"{file}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_the_readme_lists_every_page():
    assert set(PAGES[1:]) - {file for file, _ in links(PAGES[0])} == set()


def test_every_picture_is_shown():
    assert (
        set((ROOT / "docs" / "images").iterdir()) - {file for page in PAGES for file, _ in links(page)}
        == set()
    )


def test_the_make_targets_named_exist():
    named = {
        target
        for page in PAGES
        for target in re.findall(
            r"(?:^|`)make ([a-z][\w-]*)(?=`|$| +[#A-Z])", page.read_text(encoding="utf-8"), re.MULTILINE
        )
    }
    assert (
        {"demo", "test"}
        <= named
        <= set(re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE))
    )


@pytest.mark.parametrize("name", ["README.md", "docs/python.md", "docs/matrix.md"])
def test_the_python_examples_run_and_print_what_they_show(name, run_on_library):
    examples = EXAMPLE.findall((ROOT / name).read_text(encoding="utf-8"))
    assert examples
    printed = run_on_library("print(end='\\f')\n".join(code for code, _ in examples)).split("\f")
    for (code, shown), output in zip(examples, printed):
        assert not shown or doctest.OutputChecker().check_output(shown, output, doctest.ELLIPSIS), (
            f"{code}\n{output}"
        )
