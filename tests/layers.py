#!/usr/bin/env python3
"""Checks every #include against the table of folders in docs/architecture.md."""

import pathlib
import re
import sys

ROOT = pathlib.Path(__file__).resolve().parents[1]
PUBLIC = "include/triptych/"


def read_table() -> dict[str, list[str]]:
    """Each folder, in the table's order, with those that it may use."""
    text = (ROOT / "docs/architecture.md").read_text()
    rows = re.findall(r"^\| `([\w/]+/)` \|.*\|(.*)\|$", text, re.MULTILINE)
    table = {folder: re.findall(r"`([\w/]+)`", uses) for folder, uses in rows}
    # The loader's folders go by their last names.
    return {
        folder: [f"loader/{name}/" if f"loader/{name}/" in table else f"{name}/" for name in names]
        for folder, names in table.items()
    }


def findings() -> list[str]:
    table = read_table()
    order = list(table)
    found = [
        f"docs/architecture.md: {folder} may use only folders below it, and {used} is not"
        for index, folder in enumerate(order)
        for used in table[folder]
        if used not in order[index + 1 :]
    ]

    def folder_of(path: str) -> str | None:
        return next((folder for folder in order if path.startswith(folder)), None)

    for top in {folder.split("/")[0] for folder in order}:
        for file in sorted([*(ROOT / top).rglob("*.h"), *(ROOT / top).rglob("*.c"), *(ROOT / top).rglob("*.cpp")]):
            name = file.relative_to(ROOT).as_posix()
            own = folder_of(name)
            if own is None:
                found.append(f"{name}: its folder is not in docs/architecture.md")
                continue
            for header in re.findall(r'^\s*#\s*include [<"](.+)[>"]', file.read_text(), re.MULTILINE):
                is_ours = (ROOT / header).is_file() or header.startswith("../")
                if is_ours and folder_of(header) not in (own, PUBLIC, *table[own]):
                    found.append(f"{name}: {own} may not use {header}")
    return found


if __name__ == "__main__":
    sys.exit("\n".join(findings()) or 0)
