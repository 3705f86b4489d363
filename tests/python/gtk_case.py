"""What the GTK tests share: a real window, a loader, a server, and ways to wait for the screen."""

import faulthandler
import gc
import os
import socket
import sys
import tempfile
import unittest
import warnings

from screen import ISOLATED, Screen
from server import Server

SCALE = int(os.environ.get("GDK_SCALE", "1"))
SCREEN = Screen(1000 * SCALE, 800 * SCALE)
HOME = tempfile.TemporaryDirectory()
os.environ.update(ISOLATED, DISPLAY=SCREEN.name, XDG_CACHE_HOME=HOME.name, XDG_CONFIG_HOME=HOME.name)

import gi

gi.require_versions({"Gtk": "4.0", "Gdk": "4.0", "TriptychGtk": "1.0"})
from gi.repository import Gdk, Gio, GLib, GObject, Gtk, TriptychGtk

Gtk.init()
TriptychGtk.init()
Gtk.Settings.get_default().props.gtk_enable_animations = False
GLib.log_set_always_fatal(GLib.LogLevelFlags.LEVEL_WARNING | GLib.LogLevelFlags.LEVEL_CRITICAL)
Status, Fit = TriptychGtk.Status, TriptychGtk.Fit
MAIN = GLib.MainContext.default()


def size_of(texture):
    return (texture.get_width(), texture.get_height()) if texture else None


def device(*lengths):
    return tuple(length * SCALE for length in lengths)


def solid(color, width=8, height=8):
    pixels = GLib.Bytes.new(bytes(color) * width * height)
    return Gdk.MemoryTexture.new(width, height, Gdk.MemoryFormat.R8G8B8, pixels, width * 3)


def box(*children, **properties):
    made = Gtk.Box(**{"orientation": Gtk.Orientation.VERTICAL, **properties})
    for child in children:
        made.append(child)
    return made


def descendants(widget):
    child = widget.get_first_child()
    while child:
        yield child
        yield from descendants(child)
        child = child.get_next_sibling()


class GtkCase(unittest.TestCase):
    def setUp(self):
        faulthandler.dump_traceback_later(120, exit=True)
        # PyGObject 3.42 says this of any property that is given a new object.
        warnings.filterwarnings("ignore", "Expecting to marshal a borrowed reference")
        self.window = None
        self.handler_errors = []
        sys.excepthook = lambda _kind, error, _trace: self.handler_errors.append(error)
        self.start_afresh()

    def tearDown(self):
        if self.window:
            self.window.destroy()
        self.loader = self.window = None
        TriptychGtk.set_default_loader(None)
        gc.collect()
        self.assertEqual(self.handler_errors, [])

    def start_afresh(self):
        """With a server and a loader that no earlier view is still using."""
        self.server = Server(MAIN.wakeup)
        self.addCleanup(self.server.close)
        self.url = self.server.url
        self.use_loader()

    def use_loader(self, **properties):
        self.loader = TriptychGtk.Loader(**{"cache_directory": tempfile.mkdtemp(dir=HOME.name), **properties})
        TriptychGtk.set_default_loader(self.loader)

    def show(self, child, width=400, height=300):
        """With no window manager, the window is at the screen's corner."""
        if self.window:
            self.window.destroy()
        self.window = Gtk.Window(child=child, default_width=width, default_height=height, decorated=False)
        self.window.present()
        self.next_frame()

    def until(self, condition):
        while not condition():
            MAIN.iteration(True)

    def next_frame(self, count=1):
        clock = self.window.get_frame_clock()
        for _ in range(count):
            painted = []
            handler = clock.connect_after("after-paint", painted.append)
            clock.request_phase(Gdk.FrameClockPhase.PAINT)
            self.until(lambda: painted)
            clock.disconnect(handler)

    def color_at(self, widget, across=0.5, down=0.5):
        """What the screen shows there."""
        x, y = widget.translate_coordinates(self.window, widget.get_width() * across, widget.get_height() * down)
        self.window.get_display().sync()
        return SCREEN.pixel(x * SCALE, y * SCALE)

    def until_shown(self, widget, color):
        self.until(lambda: self.color_at(widget) == color)

    def until_size(self, view, width, height):
        self.until(lambda: size_of(view.props.texture) == (width, height))
        self.next_frame(2)

    def load(self, request, width=0, height=0, fit=Fit.CONTAIN, cancellable=None):
        """Once this has been through the loader, so has all that was started before it."""
        results = []
        request = TriptychGtk.Request.new(request) if isinstance(request, str) else request
        self.loader.load_async(request, width, height, fit, cancellable, lambda _, result: results.append(result))
        self.until(lambda: results)
        return self.loader.load_finish(results[0])

    def closed_port(self):
        """The URL of a port that is ours, and on which nothing listens."""
        unused = socket.socket()
        self.addCleanup(unused.close)
        unused.bind(("127.0.0.1", 0))
        return f"http://127.0.0.1:{unused.getsockname()[1]}"
