#!/usr/bin/env python3
"""lint.py BUILD: checks every source file with clang-format and clang-tidy."""

import concurrent.futures
import json
import os
import pathlib
import subprocess
import sys

ROOT = pathlib.Path(__file__).resolve().parents[1]
FOLDERS = ("include", "src", "codecs", "loader", "demo", "tests")


def passes(command: list[str]) -> bool:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        print(done.stdout, done.stderr, flush=True)
    return done.returncode == 0


def main(build: pathlib.Path) -> int:
    sources = [
        str(path)
        for folder in FOLDERS
        for pattern in ("*.h", "*.cpp")
        for path in (ROOT / folder).rglob(pattern)
    ]
    # These are the unity build's batches, so each standard header is analysed once a batch.
    units = [entry["file"] for entry in json.loads((build / "compile_commands.json").read_text())]
    tidy = ["clang-tidy-19", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", "-p", str(build)]
    commands = [["clang-format-19", "--dry-run", "--Werror", *sources]]
    commands += [[*tidy, unit] for unit in units]
    with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        failures = list(pool.map(passes, commands)).count(False)
    print(f"lint: {len(sources)} files in {len(units)} batches, {failures} with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(pathlib.Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
