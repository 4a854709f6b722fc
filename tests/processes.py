"""The processes that a run could leave behind."""

from pathlib import Path


def children(pid="self"):
    listings = Path(f"/proc/{pid}/task").glob("*/children")
    return sorted(int(child) for listing in listings for child in listing.read_text().split())


def descendants(pid="self"):
    return [each for child in children(pid) for each in (child, *descendants(child))]
