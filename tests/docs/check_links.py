#!/usr/bin/env python3
"""Checks that each link in the README and the docs leads to a file, and to a heading in it if it names one."""

import pathlib
import re
import sys
from collections.abc import Iterator

ROOT = pathlib.Path(__file__).resolve().parents[2]


def prose_of(page: pathlib.Path) -> str:
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors_in(page: pathlib.Path) -> list[str]:
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def broken_links(page: pathlib.Path) -> Iterator[str]:
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose_of(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors_in(target)):
            yield f"{page.relative_to(ROOT)}: {link}"


if __name__ == "__main__":
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    sys.exit("\n".join(finding for page in pages for finding in broken_links(page)) or 0)
