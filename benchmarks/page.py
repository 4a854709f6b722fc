"""The Markdown of docs/performance.md, written and read back."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

START, END = "<!-- benchmark:start -->", "<!-- benchmark:end -->"
# Cells by their columns.
Row = dict[str, str]


def read_tables(page: Path) -> str:
    return _parts(page)[1]


def write_tables(page: Path, tables: str) -> None:
    before, _, after = _parts(page)
    page.write_text(f"{before}{START}\n{tables}\n{END}{after}", encoding="utf-8")


def table(columns: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [columns, ["---"] * len(columns), *rows])


def rows_under(words: str, text: str) -> dict[str, Row]:
    """The rows of the table that follows these words, by their first cells."""
    lines = text.partition(f"{words}\n\n")[2].partition("\n\n")[0].splitlines()
    cells = [line[2:-2].split(" | ") for line in lines]
    return {row[0]: dict(zip(cells[0], row)) for row in cells[2:]}


def wrap(text: str) -> str:
    return textwrap.fill(text, 110, break_on_hyphens=False)


def link(title: str) -> str:
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    return f"[{title}](#{anchor})"


def _parts(page: Path) -> tuple[str, str, str]:
    before, _, rest = (page.read_text(encoding="utf-8") if page.exists() else "").partition(START)
    tables, _, after = rest.partition(END)
    return before, tables, after or "\n"
