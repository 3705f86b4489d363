#!/usr/bin/python3
"""same_pictures.py COMMAND OTHER FOLDER...: checks that two builds of the command make the same
pixels of every file, at full size and as thumbnails."""

import json
import pathlib
import subprocess
import sys
import tempfile

from PIL import Image, ImageChops

SHAPES = ([], ["--size=256x256"], ["--size=61x47", "--fit=cover"])
# These formats' libraries compute with floats, and round otherwise on each processor.
ROUNDED = (".avif", ".heic", ".heif", ".jxl", ".svg", ".svgz", ".tif", ".tiff")
MOST_ROUNDING = 3


def pictures(command: str, files: list[str], shape: list[str], out: str) -> dict[int, str]:
    """The saved file for each input that loaded."""
    words = [command, "fetch", *files, *shape, "--json", "--cache-size=0", "-o", out]
    lines = subprocess.run(words, capture_output=True, check=False).stdout.splitlines()
    if len(lines) != len(files):
        sys.exit(f"{command} answered for {len(lines)} of {len(files)} files")
    return {row["index"]: row["path"] for row in map(json.loads, lines) if row["ok"]}


def difference(first: str | None, second: str | None, allowed: int) -> str:
    if first is None or second is None:
        return "only one build loads it"
    one, other = (Image.open(path).convert("RGBA") for path in (first, second))
    if one.size != other.size:
        return f"{one.size} against {other.size}"
    levels = max(most for _, most in ImageChops.difference(one, other).getextrema())
    return f"{levels} levels apart" if levels > allowed else ""


def main(commands: list[str], folders: list[str]) -> int:
    paths = (path for folder in folders for path in pathlib.Path(folder).rglob("*"))
    files = sorted(str(path) for path in paths if path.is_file())
    compared = unlike = 0
    for shape in SHAPES:
        with tempfile.TemporaryDirectory() as out:
            ours, theirs = (
                pictures(command, files, shape, f"{out}/{number}")
                for number, command in enumerate(commands)
            )
            for index in sorted(ours.keys() | theirs.keys()):
                compared += 1
                allowed = MOST_ROUNDING if files[index].endswith(ROUNDED) else 0
                if fault := difference(ours.get(index), theirs.get(index), allowed):
                    unlike += 1
                    print(files[index], *shape, fault)
    print(f"{unlike} of {compared} pictures differ")
    return 1 if unlike or not compared else 0


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1:3], sys.argv[3:]))
