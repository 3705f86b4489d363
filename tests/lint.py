#!/usr/bin/env python3
"""lint.py BUILD: checks every source file with clang-format, clang-tidy and layers.py, and the docs' links.
lint.py --windows BUILD: checks, with clang-tidy, those that only a MinGW build has.

A batch that has passed clang-tidy is not checked again, in any clone, until something that it reads changes."""

import collections
import concurrent.futures
import dataclasses
import hashlib
import json
import os
import pathlib
import re
import shlex
import subprocess
import sys

ROOT = pathlib.Path(__file__).resolve().parents[1]
FOLDERS = ("include", "src", "codecs", "loader", "demo", "tests")
PASSED = pathlib.Path(os.environ.get("XDG_CACHE_HOME") or pathlib.Path.home() / ".cache") / "triptych-lint"
TIDY = ["clang-tidy-19", "--quiet"]


@dataclasses.dataclass(frozen=True)
class Language:
    compiler: str
    standard: str
    settings: pathlib.Path


LANGUAGES = {
    ".cpp": Language("clang++-19", "-std=c++20", ROOT / ".clang-tidy"),
    ".c": Language("clang-19", "-std=gnu11", ROOT / "tests/clang-tidy-c.yaml"),
}


@dataclasses.dataclass
class Batch:
    """Units that are checked as one, since nearly all of clang-tidy's time goes on headers."""

    units: list[str] = dataclasses.field(default_factory=list)
    flags: dict[str, None] = dataclasses.field(default_factory=dict)

    def add(self, entry: dict[str, str]) -> None:
        self.units.append(entry["file"])
        for flag in re.findall(r" (-[DI]\S+|-isystem \S+|-fPIC)", entry["command"]):
            self.flags[flag.replace('\\"', '"')] = None

    def passes(self, stem: pathlib.Path) -> bool:
        file = stem.with_suffix(".c" if self.units[0].endswith(".c") else ".cpp")
        language = LANGUAGES[file.suffix]
        file.write_text(
            "".join(
                f'#define main main{number}\n#include "{unit}"\n#undef main\n'
                for number, unit in enumerate(self.units)
            )
        )
        flags = [language.standard, "-w", *(word for flag in self.flags for word in flag.split())]
        digest = digest_of_inputs(file, flags)
        if digest and (PASSED / digest).exists():
            return True
        if not passes([*TIDY, f"--config-file={language.settings}", str(file), "--", *flags]):
            return False
        if digest and digest == digest_of_inputs(file, flags):
            PASSED.mkdir(parents=True, exist_ok=True)
            (PASSED / digest).touch()
        return True


def digest_of_inputs(file: pathlib.Path, flags: list[str]) -> str | None:
    """Covers clang-tidy's version, its settings, the flags, and the name and text of each file read."""
    language = LANGUAGES[file.suffix]
    listed = subprocess.run([language.compiler, "-M", str(file), *flags], capture_output=True, text=True, check=False)
    if listed.returncode != 0:
        return None
    _target, _file, *headers = shlex.split(listed.stdout.replace("\\\n", " "))
    version = subprocess.check_output([TIDY[0], "--version"])
    texts = [pathlib.Path(name).read_bytes() for name in (language.settings, file, *headers)]
    digest = hashlib.sha256()
    for part in (version, repr(flags + headers).encode(), *texts):
        digest.update(hashlib.sha256(part.replace(bytes(ROOT), b"")).digest())
    return digest.hexdigest()


def batches(build: pathlib.Path) -> list[Batch]:
    grouped: dict[str, Batch] = collections.defaultdict(Batch)
    for entry in json.loads((build / "compile_commands.json").read_text()):
        unit = entry["file"]
        if pathlib.Path(unit).name.startswith("moc_"):
            continue
        folder, in_unity_build, _ = unit.partition("/CMakeFiles/")
        # Highway's files include themselves, and every fuzzer defines the same function.
        is_batched = in_unity_build and not folder.endswith("fuzz")
        # GTK's headers cannot follow Qt's.
        batch = (folder, pathlib.Path(unit).suffix, "gtk-4.0" in entry["command"])
        grouped[repr(batch) if is_batched else unit].add(entry)
    return sorted(grouped.values(), key=lambda batch: -len(batch.units))


def windows_batches(build: pathlib.Path) -> list[Batch]:
    """Clang does not find Debian's C++ library for MinGW by itself."""
    compiler = ["x86_64-w64-mingw32-g++-posix", "-print-libgcc-file-name"]
    library = pathlib.Path(subprocess.check_output(compiler, text=True)).parent / "include/c++"
    target = f"--target=x86_64-w64-mingw32 -isystem {library} -isystem {library}/x86_64-w64-mingw32"
    grouped: dict[pathlib.Path, Batch] = collections.defaultdict(Batch)
    for entry in json.loads((build / "compile_commands.json").read_text()):
        unit = pathlib.Path(entry["file"])
        if unit.name.startswith("windows") or unit.name == "trust_certificate.cpp":
            grouped[unit.parent].add(entry)
            grouped[unit.parent].flags[target] = None
    return list(grouped.values())


def passes(command: list[str]) -> bool:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        print(done.stdout, done.stderr, flush=True)
    return done.returncode == 0


def main(build: pathlib.Path, for_windows: bool) -> int:
    sources = [
        str(path)
        for folder in FOLDERS
        for pattern in ("*.h", "*.c", "*.cpp")
        for path in (ROOT / folder).rglob(pattern)
    ]
    chosen = windows_batches(build) if for_windows else batches(build)
    with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        checks = [pool.submit(batch.passes, build / f"lint{n}") for n, batch in enumerate(chosen)]
        if not for_windows:
            checks.append(pool.submit(passes, ["clang-format-19", "--dry-run", "--Werror", *sources]))
            checks.append(pool.submit(passes, [str(ROOT / "tests/layers.py")]))
            checks.append(pool.submit(passes, [str(ROOT / "tests/docs/check_links.py")]))
        failures = [check.result() for check in checks].count(False)
    print(f"lint: {failures} of {len(checks)} checks with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1:-1] not in ([], ["--windows"]):
        sys.exit(__doc__)
    sys.exit(main(pathlib.Path(sys.argv[-1]), for_windows=len(sys.argv) == 3))
