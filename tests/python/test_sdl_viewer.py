"""The example in C, in a real window. TRIPTYCH_SDL_VIEWER names it."""

import os
import subprocess
import tempfile
import unittest

from screen import Screen
from server import BLUE, RED, Server


class SdlViewerTest(unittest.TestCase):
    def test_shows_its_images_reports_a_failure_and_quits(self):
        screen, server = Screen(800, 600), Server()
        self.addCleanup(server.close)
        with tempfile.TemporaryDirectory() as cache, subprocess.Popen(
            [os.environ["TRIPTYCH_SDL_VIEWER"], *map(server.url, ("/red", "/missing", "/blue"))],
            env={"DISPLAY": screen.name, "XDG_CACHE_HOME": cache, "SDL_VIDEODRIVER": "x11",
                 "SDL_RENDER_DRIVER": "software", "SDL_FRAMEBUFFER_ACCELERATION": "0",
                 "DBUS_SESSION_BUS_ADDRESS": "disabled:", "DBUS_SYSTEM_BUS_ADDRESS": "disabled:"},
            stderr=subprocess.PIPE, text=True,
        ) as viewer:
            said = viewer.stderr.readline()
            # Another process's drawing gives no event to wait for.
            while viewer.poll() is None and (screen.pixel(100, 100), screen.pixel(500, 100)) != (RED, BLUE):
                os.sched_yield()
            viewer.terminate()
            self.assertEqual(viewer.wait(), 0)
        self.assertIn("404", said)
