"""The views in the layouts that programs have: boxes, feeds, lists and grids."""

import random

from gtk_case import SCALE, Fit, GLib, Gtk, GtkCase, Status, TriptychGtk, box, descendants, device, size_of, solid
from gi.repository import Gsk
from server import BLUE, GREEN, RED, color_of_number

HORIZONTAL, NEVER, START = Gtk.Orientation.HORIZONTAL, Gtk.PolicyType.NEVER, Gtk.Align.START

BINDING = """<binding name="url">
  <lookup name="string" type="GtkStringObject"><lookup name="item">GtkListItem</lookup></lookup></binding>"""
SIZE = '<property name="width-request">90</property><property name="height-request">90</property>'
COVER = '<property name="fit">cover</property>'
CELLS = {
    "widget": f'<object class="TriptychGtkPicture">{SIZE}{COVER}{BINDING}</object>',
    "paintable": f"""<object class="GtkImage"><property name="pixel-size">90</property><property name="paintable">
        <object class="TriptychGtkPaintable">{COVER}{BINDING}</object></property></object>""",
}


def factory(cell):
    text = f'<interface><template class="GtkListItem"><property name="child">{cell}</property></template></interface>'
    return Gtk.BuilderListItemFactory.new_from_bytes(None, GLib.Bytes.new(text.encode()))


def view_of(widget):
    view = widget.get_paintable() if isinstance(widget, (Gtk.Image, Gtk.Picture)) else widget
    return view if isinstance(view, TriptychGtk.View) else None


def number_in(url):
    return int(url.removeprefix("http://").split("/")[1])


class LayoutTest(GtkCase):
    def test_is_laid_out_as_a_gtk_picture_is(self):
        def in_grid(picture):
            grid = Gtk.Grid()
            grid.attach(Gtk.Label(label="Photo"), 0, 0, 1, 1)
            grid.attach(picture, 1, 0, 1, 1)
            return grid

        layouts = {
            "column": lambda picture: box(Gtk.Label(label="Title"), picture, Gtk.Button(label="Save")),
            "row": lambda picture: box(picture, Gtk.Label(label="Name"), orientation=HORIZONTAL),
            "centred": lambda picture: box(picture, halign=Gtk.Align.CENTER, valign=Gtk.Align.CENTER),
            "form": in_grid,
            "pane": lambda picture: Gtk.Paned(start_child=picture, end_child=Gtk.Label(), position=250),
            "expander": lambda picture: box(Gtk.Expander(label="More", expanded=True, child=picture)),
        }
        for name, layout in layouts.items():
            for width, height in ((120, 60), (900, 1800)):
                with self.subTest(name, width=width):
                    model = Gtk.Picture(paintable=solid(GREEN, width, height))
                    self.show(layout(model))
                    expected = (model.get_width(), model.get_height())
                    url = self.url(f"/red/{width}x{height}")
                    for widget in (TriptychGtk.Picture(url=url), Gtk.Picture(paintable=TriptychGtk.Paintable(url=url))):
                        self.show(layout(widget))
                        self.until_shown(widget, RED)
                        self.next_frame(2)
                        self.assertEqual((widget.get_width(), widget.get_height()), expected)
                        sharp = min(width, expected[0] * SCALE, expected[1] * SCALE * width // height)
                        self.until(lambda: view_of(widget).props.texture.get_width() >= sharp - 1)

    def test_a_size_request_is_its_size(self):
        for request, size in (((48, 48), (48, 48)), ((100, -1), (100, 50)), ((-1, 30), (60, 30))):
            picture = TriptychGtk.Picture(url=self.url("/red/1600x800"), valign=START)
            picture.set_size_request(*request)
            self.show(box(picture, Gtk.Label(label="Name", hexpand=True), orientation=HORIZONTAL))
            self.until_size(picture, *device(size[0], size[0] // 2))
            self.assertEqual((picture.get_width(), picture.get_height()), size)

    def test_a_chat_keeps_the_shape_of_each_photo(self):
        photos = [TriptychGtk.Picture(url=self.url(f"/red/1200x{300 * n}"), hexpand=True) for n in (1, 2, 3)]
        chat = Gtk.ListBox()
        for photo in photos:
            chat.append(box(Gtk.Label(label="Words " * 20, wrap=True), photo))
        self.show(Gtk.ScrolledWindow(child=chat, hscrollbar_policy=NEVER), 404, 400)
        for n, photo in enumerate(photos, 1):
            self.until_size(photo, *device(400, 100 * n))
            self.assertEqual((photo.get_width(), photo.get_height()), (400, 100 * n))

    def test_a_strip_keeps_the_shape_of_each_photo(self):
        photos = [TriptychGtk.Picture(url=self.url(f"/{n}/800x400")) for n in range(20)]
        self.show(Gtk.ScrolledWindow(child=box(*photos, orientation=HORIZONTAL), vscrollbar_policy=NEVER), 400, 100)
        self.until_size(photos[0], *device(200, 100))
        self.assertEqual(photos[0].get_width(), 200)

    def test_a_long_feed_loads_near_the_viewport_and_lets_go_of_what_is_far(self):
        for kind in ("widget", "paintable"):
            with self.subTest(kind):
                self.start_afresh()
                urls = [self.url(f"/{n}/800x800") for n in range(300)]
                feed = [TriptychGtk.Picture(url=url) if kind == "widget" else
                        Gtk.Picture(paintable=TriptychGtk.Paintable(url=url), height_request=200) for url in urls]
                scroller = Gtk.ScrolledWindow(child=box(*feed))
                self.show(scroller, 200, 390)
                self.until(lambda: all(view_of(widget).props.texture for widget in feed[:4]))
                self.assertEqual(sorted(map(number_in, self.server.targets)), [0, 1, 2, 3])
                scroller.get_vadjustment().set_value(200 * 200)
                self.next_frame()
                self.until_shown(feed[200], color_of_number(200))
                self.assertEqual((view_of(feed[0]).props.texture, feed[0].get_height()), (None, 200))
                scroller.get_vadjustment().set_value(0)
                self.next_frame()
                self.assertEqual(self.color_at(feed[0]), color_of_number(0))

    def test_an_animation_out_of_sight_does_no_work(self):
        paintable = TriptychGtk.Paintable(url=self.url("/animated"))
        picture = Gtk.Picture(paintable=paintable, height_request=200)
        scroller = Gtk.ScrolledWindow(child=box(picture, Gtk.Box(height_request=2000)))
        self.show(scroller)
        ways = ((lambda hidden: scroller.get_vadjustment().set_value(250 * hidden)),
                (lambda hidden: picture.set_opacity(not hidden)), (lambda hidden: picture.set_visible(not hidden)))
        frames = []
        paintable.connect("invalidate-contents", frames.append)
        for hide in ways:
            for color in (RED, BLUE):
                self.until_shown(picture, color)
            hide(True)
            self.next_frame(3)
            frames.clear()
            self.next_frame(15)
            self.assertLessEqual(len(frames), 1)
            hide(False)
            self.next_frame()

    def test_one_url_at_two_sizes_and_under_a_zoom(self):
        small, large, zoomed = (
            TriptychGtk.Picture(url=self.url("/red/1600x1600"), width_request=side, height_request=side)
            for side in (20, 200, 50))
        fixed = Gtk.Fixed()
        for picture in (small, large, zoomed):
            fixed.put(picture, 0, 0)
        fixed.set_child_transform(zoomed, Gsk.Transform().scale(3, 3))
        self.show(fixed)
        for picture, side in ((small, 20), (large, 200), (zoomed, 150)):
            self.until_size(picture, *device(side, side))
        self.assertEqual(len(self.server.targets), 1)

    def test_css_rounds_its_corners(self):
        picture = TriptychGtk.Picture(url=self.url("/red"), fit=Fit.COVER)
        css, style = "picture { border-radius: 50%; }", Gtk.CssProvider()
        style.load_from_string(css) if hasattr(style, "load_from_string") else style.load_from_data(css.encode())
        picture.get_style_context().add_provider(style, Gtk.STYLE_PROVIDER_PRIORITY_APPLICATION)
        self.show(picture)
        self.until_shown(picture, RED)
        self.assertNotEqual(self.color_at(picture, 0.05, 0.05), RED)


class ListTest(GtkCase):
    def show_list(self, kind, cell, suffix="/60x40"):
        self.start_afresh()
        self.urls = Gtk.StringList.new([self.url(f"/{n}{suffix}") for n in range(10_000)])
        self.view = kind(model=Gtk.NoSelection(model=self.urls), factory=factory(cell))
        if kind is Gtk.GridView:
            self.view.props.max_columns = 4
        self.show(Gtk.ScrolledWindow(child=self.view), 400, 400)

    def scroll_to(self, value):
        """After some jumps GTK 4.8 shows no row, whatever they hold, until the list moves again."""
        for nudge in range(3):
            self.view.get_vadjustment().set_value(value + nudge)
            self.next_frame()
            if any(self.cells_in_sight()):
                return
        self.fail("the list shows no row")

    def cells_in_sight(self, whole=False):
        for widget in descendants(self.view):
            if view_of(widget) and widget.get_mapped():
                top = widget.translate_coordinates(self.window, 0, 0)[1]
                edges = (top + widget.get_height() / 2,) * 2 if whole else (top, top + widget.get_height())
                if edges[0] < 400 and edges[1] > 0:
                    yield widget, number_in(view_of(widget).props.url)

    def is_full(self):
        return all(self.color_at(cell) == color_of_number(number) for cell, number in self.cells_in_sight(whole=True))

    def each_list(self):
        for kind in (Gtk.ListView, Gtk.GridView):
            for name, cell in CELLS.items():
                yield f"{kind.__name__} of {name}", kind, cell

    def test_a_recycled_row_never_shows_another_rows_picture(self):
        for name, kind, cell in self.each_list():
            with self.subTest(name):
                chance = random.Random(7)
                self.show_list(kind, cell)
                scroll = self.view.get_vadjustment()
                for step in range(24):
                    if step % 8 == 5:
                        self.urls.splice(0, 4, [])
                        self.next_frame()
                    self.scroll_to(max(0, scroll.get_value() + chance.choice((30, 400, -400, 20_000, -20_000))))
                    for widget, number in self.cells_in_sight(whole=True):
                        color = self.color_at(widget)
                        self.assertTrue(color == color_of_number(number) or min(color) > 240, (step, number, color))
                    if step % 4 == 0:
                        self.until(self.is_full)

    def test_what_is_in_sight_goes_first_and_what_is_far_never(self):
        for name, kind, cell in self.each_list():
            with self.subTest(name):
                self.show_list(kind, cell, "/60x40/held")
                self.until(lambda: self.server.targets)
                self.scroll_to(30_000)
                self.scroll_to(120_000)
                in_sight = {number for _, number in self.cells_in_sight()}

                def asked():
                    """Each row that has been asked for since the jump, in order, and how urgently."""
                    requests = [(number_in(target), headers["Priority"]) for target, headers in self.server.requests]
                    return {number: priority for number, priority in requests if number > min(in_sight) / 2}

                self.until(asked)
                self.next_frame(3)
                self.assertLessEqual(set(asked()), in_sight)
                self.server.release()
                self.until(lambda: self.is_full() and in_sight | {max(in_sight) + 2} <= set(asked()))
                self.assertEqual({number for number, priority in asked().items() if priority == "u=3"}, in_sight)
                page = len(in_sight) + 8
                self.assertLessEqual(set(asked()), set(range(min(in_sight) - page, max(in_sight) + page + 1)))

    def test_binding_the_url_is_the_whole_job(self):
        for kind, size in ((Gtk.ListView, (396, 264)), (Gtk.GridView, (94, 63))):
            self.show_list(kind, f'<object class="TriptychGtkPicture">{BINDING}</object>', "/900x600")
            self.until(self.is_full)
            self.next_frame(2)
            cell, _ = next(self.cells_in_sight())
            self.assertEqual(cell.props.status, Status.READY)
            self.assertAlmostEqual(cell.get_width(), size[0], delta=4)
            self.assertAlmostEqual(cell.get_height(), size[1], delta=4)
            self.assertEqual(size_of(cell.props.texture)[0], cell.get_width() * SCALE)
