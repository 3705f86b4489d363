"""Holds the shared libraries to the ABI that tests/compatibility pins."""

import os
import pathlib
import re
import subprocess
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]


def output_of(*command):
    return subprocess.check_output(command, text=True)


def declarations_in(header):
    """Each function, callback type and constant, on one line and without comments."""
    text = re.sub(r"/\*.*?\*/|^#.*?$|TRIPTYCH_C_API|G_(BEGIN|END)_DECLS", "", header.read_text(), flags=re.S | re.M)
    constants = re.findall(r"TRIPTYCH_\w+ = -?\d+", text)
    text = re.sub(r'extern "C" {|(typedef )?enum {.*?;|^G_DE\w+\(.*?\)', "", text, flags=re.S | re.M)
    return constants + [" ".join(part.split()) for part in text.split(";")[:-1]]


class ExportsTest(unittest.TestCase):
    def check(self, variable, header, pins):
        library = os.environ.get(variable) or self.skipTest("it was not built")
        declared = declarations_in(ROOT / "include/triptych" / header)
        pinned = (ROOT / "tests/compatibility" / pins).read_text().splitlines()[1:]
        self.assertEqual(sorted(declared), sorted(line for line in pinned if " " in line))
        functions = {name for line in pinned for name in re.findall(r"(?:^| )(triptych_\w+)(?:\(|$)", line)
                     if not line.startswith("typedef")}
        self.assertEqual(set(output_of("nm", "-Dj", "--defined-only", library).split()), functions)
        self.assertRegex(output_of("readelf", "-d", library), r"SONAME.*\.so\.1\]")
        return library

    def test_the_c_api(self):
        self.check("TRIPTYCH_C_LIBRARY", "c.h", "c_abi.txt")

    def test_gtk_which_uses_only_the_c_api(self):
        library = self.check("TRIPTYCH_GTK_LIBRARY", "gtk.h", "gtk_abi.txt")
        self.assertNotRegex(output_of("nm", "-Dj", "--undefined-only", library), r"(?m)^_Z")
