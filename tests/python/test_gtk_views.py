"""What the widget and the paintable both promise."""

import gc
import pathlib

from gtk_case import HOME, SCALE, SCREEN, Fit, Gio, Gtk, GtkCase, Status, TriptychGtk, box, device, size_of, solid
from server import BLACK, BLUE, GREEN, RED, WHITE, picture_for


class ViewTests:
    def test_loads_at_the_size_drawn_in_device_pixels(self):
        widget, view = self.make(url=self.url("/red/1600x800"))
        self.assertEqual(view.get_status(), Status.LOADING)
        self.show(widget)
        self.until_shown(widget, RED)
        self.assertEqual((view.props.status, size_of(view.props.texture)), (Status.READY, device(400, 200)))
        self.assertNotEqual(self.color_at(widget, down=0.1), RED)

    def test_each_pixel_reaches_the_screen_unblurred(self):
        widget, view = self.make(url=self.url(f"/stripes/{300 * SCALE}x{101 * SCALE}"))
        self.show(widget, 300, 200)
        self.until_size(view, *device(300, 101))
        self.color_at(widget)
        self.assertEqual([SCREEN.pixel(x, 100 * SCALE) for x in range(300 * SCALE)], [BLACK, WHITE] * 150 * SCALE)

    def test_each_fit_draws_where_a_gtk_picture_does(self):
        places = [(x / 20 + 0.025, y / 20 + 0.025) for x in range(20) for y in range(20)]
        for fit in (Fit.FILL, Fit.CONTAIN, Fit.COVER, Fit.SCALE_DOWN):
            for width, height in ((800, 200), (80, 120)):
                with self.subTest(fit=fit, width=width):
                    model = Gtk.Picture(paintable=solid(GREEN, width, height), content_fit=Gtk.ContentFit(int(fit)))
                    self.show(model)
                    self.until_shown(model, GREEN)
                    expected = [self.color_at(model, *place) == GREEN for place in places]
                    widget, _ = self.make(url=self.url(f"/red/{width}x{height}"), fit=fit)
                    self.show(widget)
                    self.until_shown(widget, RED)
                    self.next_frame(2)
                    self.assertEqual([self.color_at(widget, *place) == RED for place in places], expected)

    def test_a_placeholder_and_then_the_image_or_the_fallback(self):
        widget, view = self.make(url=self.url("/red/held"), placeholder=solid(GREEN), fallback=solid(BLUE))
        seen = []
        view.connect("notify::status", lambda view, _: seen.append(view.props.status))
        self.show(widget)
        self.until_shown(widget, GREEN)
        self.server.release()
        self.until_shown(widget, RED)
        view.set_url(self.url("/missing"))
        self.until_shown(widget, BLUE)
        self.assertTrue(view.props.error.matches(TriptychGtk.Error.quark(), TriptychGtk.Error.HTTP))
        self.assertIn("404", view.props.error.message)
        view.set_url("")
        self.until_shown(widget, GREEN)
        self.assertEqual(seen, [Status.READY, Status.LOADING, Status.FAILED, Status.EMPTY])
        self.assertIsNone(view.props.error)

    def test_a_fallback_url_is_loaded_only_on_failure(self):
        widget, view = self.make(url=self.url("/red"), fallback=TriptychGtk.Paintable.new(self.url("/blue")))
        self.show(widget)
        self.until_shown(widget, RED)
        self.assertEqual(self.server.targets, ["/red"])
        view.props.url = "not a URL"
        self.until_shown(widget, BLUE)

    def test_the_old_picture_goes_at_once_and_one_in_memory_comes_at_once(self):
        widget, view = self.make(url=self.url("/red"), placeholder=solid(GREEN))
        self.show(widget)
        self.until_shown(widget, RED)
        view.props.url = self.url("/blue/held")
        self.next_frame()
        self.assertEqual(self.color_at(widget), GREEN)
        view.props.url = self.url("/red")
        self.next_frame()
        self.server.release()
        self.assertEqual(self.color_at(widget), RED)

    def test_follows_its_size_both_ways_with_one_download(self):
        widget, view = self.make(url=self.url("/red/1600x800"))
        overlay = Gtk.Overlay()
        overlay.add_overlay(widget)
        widget.props.margin_end = 700
        self.show(overlay, 800, 400)
        self.until_size(view, *device(100, 50))
        for margin, size in ((0, (800, 400)), (600, (200, 100))):
            widget.props.margin_end = margin
            self.until_size(view, *device(*size))
        self.assertEqual(len(self.server.targets), 1)

    def test_a_hidden_page_loads_only_once_it_is_shown(self):
        widget, _ = self.make(url=self.url("/red"))
        stack = Gtk.Stack()
        stack.add_named(Gtk.Label(), "first")
        stack.add_named(widget, "second")
        self.show(stack)
        self.load(self.url("/blue"))
        self.assertEqual(self.server.targets, ["/blue"])
        stack.set_visible_child_name("second")
        self.until_shown(widget, RED)

    def test_hiding_cancels_and_showing_starts_again(self):
        for hidden in ("widget", "window"):
            with self.subTest(hidden):
                self.start_afresh()
                widget, _ = self.make(url=self.url("/red/held"))
                self.show(box(widget))
                self.until(lambda: self.server.targets)
                (widget if hidden == "widget" else self.window).set_visible(False)
                if hidden == "widget":
                    self.next_frame()
                self.load(self.url("/blue"))
                widget.set_visible(True)
                self.window.set_visible(True)
                self.until(lambda: self.server.targets.count("/red/held") == 2)
                self.server.release()
                self.until_shown(widget, RED)

    def test_an_animation_plays_and_can_be_paused(self):
        widget, view = self.make(url=self.url("/animated"))
        self.show(widget)
        for color in (RED, BLUE, RED):
            self.until_shown(widget, color)
        view.props.playing = False
        self.next_frame()
        paused = self.color_at(widget)
        for _ in range(8):
            self.next_frame()
            self.assertEqual(self.color_at(widget), paused)
        view.props.playing = True
        self.until_shown(widget, BLUE if paused == RED else RED)

    def test_only_a_file_property_reaches_a_file(self):
        path = pathlib.Path(HOME.name, "100% a #1.png")
        path.write_bytes(picture_for("/blue"))
        widget, view = self.make(url=path.as_uri())
        self.show(widget)
        self.until(lambda: view.props.status == Status.FAILED)
        view.props.file = Gio.File.new_for_path(str(path))
        self.assertIsNone(view.props.url)
        view.props.url = None
        self.until_shown(widget, BLUE)
        view.props.file = Gio.File.new_for_uri(self.url("/red"))
        self.until_shown(widget, RED)
        view.props.file = Gio.File.new_for_uri("resource:///no/such.png")
        self.until(lambda: view.props.status == Status.FAILED)
        self.assertIn("/no/such.png", view.props.error.message)

    def test_a_request_sends_its_headers_and_reload_asks_again(self):
        request = TriptychGtk.Request.new(self.url("/avatar"))
        request.set_header("Authorization", "Bearer a")
        widget, view = self.make(request=request)
        self.show(widget)
        self.until(lambda: view.props.status == Status.FAILED)
        for name, color in (("/red", RED), ("/blue", BLUE)):
            self.server.aliases["/avatar"] = name
            view.reload()
            self.until_shown(widget, color)
        self.assertEqual([headers["Authorization"] for _, headers in self.server.requests], ["Bearer a"] * 3)

    def test_tries_again_when_the_network_is_back(self):
        resolver = Gio.SimpleProxyResolver(default_proxy=self.closed_port())
        self.use_loader(proxy_resolver=resolver)
        widget, view = self.make(url=self.url("/red"))
        self.show(widget)
        self.until(lambda: view.props.status == Status.FAILED)
        self.assertEqual(view.props.error.code, TriptychGtk.Error.NETWORK)
        resolver.set_default_proxy("direct://")
        Gio.NetworkMonitor.get_default().emit("network-changed", True)
        self.until_shown(widget, RED)

    def test_a_handler_may_change_the_source_or_destroy_the_view(self):
        widget, view = self.make(url=self.url("/red"))
        outer, gone = box(widget), []

        def on_status(view, _):
            if view.props.status == Status.READY and view.props.url.endswith("red"):
                view.props.url = self.url("/blue")
            elif view.props.status == Status.READY:
                outer.remove(outer.get_first_child())

        view.connect("notify::status", on_status)
        watch = view.weak_ref(lambda: gone.append(True))
        del widget, view
        self.show(outer)
        self.until(lambda: gc.collect() >= 0 and gone)
        self.assertEqual((self.server.targets, watch()), (["/red", "/blue"], None))


class PictureTest(ViewTests, GtkCase):
    def make(self, **properties):
        picture = TriptychGtk.Picture(**properties)
        return picture, picture


class PaintableTest(ViewTests, GtkCase):
    def make(self, **properties):
        paintable = TriptychGtk.Paintable(**properties)
        return Gtk.Picture(paintable=paintable, content_fit=Gtk.ContentFit(int(paintable.props.fit))), paintable

    def test_in_an_image_and_an_avatar(self):
        import gi

        gi.require_version("Adw", "1")
        from gi.repository import Adw

        for make in (lambda paintable: Gtk.Image(paintable=paintable, pixel_size=48),
                     lambda paintable: Adw.Avatar(custom_image=paintable, size=48)):
            paintable = TriptychGtk.Paintable(url=self.url("/red"), fit=Fit.COVER)
            widget = make(paintable)
            self.show(box(widget, halign=Gtk.Align.START))
            self.until_shown(widget, RED)
            self.assertEqual(size_of(paintable.props.texture), device(48, 48))

    def test_in_several_widgets_it_loads_for_the_largest_and_comes_to_rest(self):
        paintable = TriptychGtk.Paintable(url=self.url("/red/800x800"))
        small, large = (Gtk.Image(paintable=paintable, pixel_size=size) for size in (16, 200))
        outer = box(small, large, halign=Gtk.Align.START)
        self.show(outer)
        self.until_size(paintable, *device(200, 200))
        small.queue_draw()
        self.next_frame(4)
        redraws = []
        paintable.connect("invalidate-contents", redraws.append)
        self.next_frame(10)
        self.assertEqual((redraws, size_of(paintable.props.texture)), ([], device(200, 200)))
        outer.remove(large)
        small.queue_draw()
        self.until_size(paintable, *device(16, 16))

    def test_in_a_widget_of_the_programs_own(self):
        paintable = TriptychGtk.Paintable(url=self.url("/animated/800x800"))

        class Canvas(Gtk.Widget):
            def do_snapshot(self, snapshot):
                paintable.snapshot(snapshot, self.get_width(), self.get_height())

        canvas = Canvas()
        paintable.connect("invalidate-contents", lambda _: canvas.queue_draw())
        self.show(canvas, 300, 300)
        for color in (RED, BLUE, RED):
            self.until_shown(canvas, color)
        self.assertEqual(size_of(paintable.props.texture), device(300, 300))

    def test_paintables_that_stand_in_for_each_other_do_no_harm(self):
        widget, first = self.make(url=self.url("/missing"))
        second = TriptychGtk.Paintable(url=self.url("/missing/too"), fallback=first)
        first.props.fallback = second
        self.show(widget)
        self.until(lambda: second.props.status == Status.FAILED)
        second.props.fallback = solid(BLUE)
        self.until_shown(widget, BLUE)
