#!/usr/bin/env python3
"""gtk_grid.py URL...: a GtkGridView of thumbnails, which recycles its cells, from Python."""

import sys

import gi

gi.require_versions({"Gtk": "4.0", "TriptychGtk": "1.0"})
from gi.repository import Gio, Gtk, TriptychGtk  # noqa: E402


def set_up_cell(_factory: Gtk.ListItemFactory, cell: Gtk.ListItem) -> None:
    cell.set_child(TriptychGtk.Picture(fit=TriptychGtk.Fit.COVER, width_request=180, height_request=180))


def bind_cell(_factory: Gtk.ListItemFactory, cell: Gtk.ListItem) -> None:
    cell.get_child().props.url = cell.get_item().get_string()


def activate(application: Gtk.Application) -> None:
    factory = Gtk.SignalListItemFactory()
    factory.connect("setup", set_up_cell)
    factory.connect("bind", bind_cell)
    grid = Gtk.GridView(model=Gtk.NoSelection(model=Gtk.StringList.new(sys.argv[1:])), factory=factory)
    scroller = Gtk.ScrolledWindow(child=grid)
    Gtk.ApplicationWindow(application=application, child=scroller, default_width=800, default_height=600).present()


application = Gtk.Application(application_id="org.example.Grid", flags=Gio.ApplicationFlags.NON_UNIQUE)
application.connect("activate", activate)
sys.exit(application.run())
