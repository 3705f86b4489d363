"""A virtual X server of our own, whose pixels can be read."""

import atexit
import mmap
import os
import struct
import subprocess
import tempfile

# With this environment, a toolkit draws on X in software, and asks none of the machine's own services or settings.
ISOLATED = dict(
    GDK_BACKEND="x11", GTK_A11Y="none", GSK_RENDERER=os.environ.get("GSK_RENDERER", "cairo"),
    GSETTINGS_BACKEND="memory", GIO_USE_VFS="local", GIO_USE_NETWORK_MONITOR="base", GIO_USE_PROXY_RESOLVER="dummy",
    QT_QPA_PLATFORM="xcb", QT_QUICK_BACKEND="software", QT_XCB_GL_INTEGRATION="none",
    SDL_VIDEODRIVER="x11", SDL_RENDER_DRIVER="software", SDL_FRAMEBUFFER_ACCELERATION="0",
    DBUS_SESSION_BUS_ADDRESS="disabled:", DBUS_SYSTEM_BUS_ADDRESS="disabled:",
    LIBGL_ALWAYS_SOFTWARE="1", no_proxy="127.0.0.1")


class Screen:
    def __init__(self, width, height):
        self.folder = tempfile.TemporaryDirectory()
        reader, writer = os.pipe()
        # With Composite, a window's pixels would reach the screen some time after they are drawn.
        self.process = subprocess.Popen(
            ["Xvfb", "-displayfd", str(writer), "-screen", "0", f"{width}x{height}x24", "-fbdir", self.folder.name,
             "-nolisten", "tcp", "-nocursor", "-terminate", "-extension", "Composite"],
            pass_fds=[writer], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
            env={name: value for name, value in os.environ.items() if name != "LD_PRELOAD"})
        os.close(writer)
        atexit.register(self.close)
        with open(reader) as answer:
            self.name = ":" + answer.readline().strip()
        # The file is in the format of xwd: a header, a table of colours, and then the rows.
        with open(f"{self.folder.name}/Xvfb_screen0", "rb") as file:
            self.memory = mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)
        header = struct.unpack(">25I", self.memory[:100])
        self.start, self.stride = header[0] + 12 * header[19], header[12]

    def pixel(self, x, y):
        at = self.start + int(y) * self.stride + int(x) * 4
        return tuple(reversed(self.memory[at : at + 3]))

    def close(self):
        self.process.terminate()
        self.process.wait()
        self.folder.cleanup()
