"""Runs the example that TRIPTYCH_EXAMPLE names in a real window, and looks at the screen."""

import os
import subprocess
import sys
import tempfile
import unittest

from screen import ISOLATED, Screen
from server import BLUE, RED, Server


class WindowExampleTest(unittest.TestCase):
    def test_shows_its_images_though_one_fails(self):
        screen, server = Screen(800, 600), Server()
        self.addCleanup(server.close)
        program = os.environ["TRIPTYCH_EXAMPLE"]
        environment = {**os.environ, **ISOLATED, "DISPLAY": screen.name}
        if program.endswith(".py"):
            command = [sys.executable, program]
        else:
            command = [program]
            environment.pop("LD_PRELOAD", None)
        # It has no widget to show a failure in, and its own loop has to end.
        has_no_toolkit = program.endswith("sdl-viewer")

        def colors():
            return {screen.pixel(x, y) for x in range(10, 800, 20) for y in range(10, 600, 20)}

        with tempfile.TemporaryDirectory() as home, subprocess.Popen(
            [*command, *map(server.url, ("/red", "/missing", "/blue"))],
            env={**environment, "XDG_CACHE_HOME": home, "XDG_CONFIG_HOME": home, "XDG_RUNTIME_DIR": home},
            stderr=subprocess.PIPE if has_no_toolkit else None, text=True,
        ) as example:
            said = example.stderr.readline() if has_no_toolkit else ""
            # Another process's drawing gives no event to wait for.
            while example.poll() is None and not ({RED, BLUE} <= colors() and "/missing" in server.targets):
                os.sched_yield()
            self.assertIsNone(example.poll())
            example.terminate()
            if has_no_toolkit:
                self.assertEqual(example.wait(), 0)
                self.assertIn("404", said)
