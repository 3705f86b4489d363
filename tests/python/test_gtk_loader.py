"""The loader, its asynchronous call, and GIO's proxy settings."""

import gc
import os
import threading

from gtk_case import HOME, Fit, Gio, GLib, GtkCase, Status, TriptychGtk, size_of
from server import Server


class LoaderTest(GtkCase):
    def failure_of(self, *arguments, **options):
        with self.assertRaises(GLib.Error) as caught:
            self.load(*arguments, **options)
        return caught.exception

    def test_gives_a_texture_of_the_size_asked_for(self):
        self.assertEqual(size_of(self.load(self.url("/red"))), (400, 200))
        self.assertEqual(size_of(self.load(self.url("/red"), 100, 100)), (100, 50))
        self.assertEqual(size_of(self.load(self.url("/red"), 100, 100, Fit.COVER)), (100, 100))
        self.assertEqual(self.failure_of(self.url("/red"), -1, 5).code, TriptychGtk.Error.INVALID_ARGUMENT)
        self.assertEqual(self.failure_of(self.url("/missing")).code, TriptychGtk.Error.HTTP)

    def test_never_calls_back_before_it_returns(self):
        self.load(self.url("/red"))
        results = []
        self.loader.load_async(TriptychGtk.Request.new(self.url("/red")), 0, 0, Fit.CONTAIN, None,
                               lambda *given: results.append(given))
        self.assertEqual(results, [])
        self.until(lambda: results)

    def test_a_texture_holds_the_loaders_own_pixels(self):
        # With no caches, the loader finds only the bitmaps that someone still holds.
        self.use_loader(memory_cache_bytes=0, disk_cache_bytes=0)
        texture = self.load(self.url("/red"))
        self.load(self.url("/blue"))
        self.load(self.url("/red"))
        self.assertEqual(self.server.targets, ["/red", "/blue"])
        del texture
        gc.collect()
        self.load(self.url("/red"))
        self.assertEqual(self.server.targets, ["/red", "/blue", "/red"])

    def test_is_cancelled_before_or_during_a_download_from_any_thread(self):
        cancellable = Gio.Cancellable()
        self.server.on_request = cancellable.cancel
        for _ in ("during", "before"):
            error = self.failure_of(self.url("/red/held"), cancellable=cancellable)
            self.assertTrue(error.matches(Gio.io_error_quark(), Gio.IOErrorEnum.CANCELLED))
        self.assertEqual(len(self.server.targets), 1)

    def test_calls_back_in_the_context_of_the_thread_that_asked(self):
        answers = []

        def work():
            context = GLib.MainContext()
            context.push_thread_default()
            self.loader.load_async(
                TriptychGtk.Request.new(self.url("/red")), 0, 0, Fit.CONTAIN, Gio.Cancellable(),
                lambda loader, result: answers.append((threading.current_thread(), size_of(loader.load_finish(result)))))
            while not answers:
                context.iteration(True)
            context.pop_thread_default()

        worker = threading.Thread(target=work)
        worker.start()
        worker.join()
        self.assertEqual(answers, [(worker, (400, 200))])

    def test_keys_policies_evicting_and_clearing(self):
        def request(path, policy=TriptychGtk.CachePolicy.DEFAULT):
            made = TriptychGtk.Request.new(self.url(path))
            made.set_cache_key("photo")
            made.set_cache_policy(policy)
            return made

        offline = request("/blue", TriptychGtk.CachePolicy.CACHE_ONLY)
        for forget in (lambda: self.loader.evict(offline), self.loader.clear):
            self.load(request("/red/30x30"))
            self.assertEqual(size_of(self.load(offline)), (30, 30))
            self.assertTrue(forget())
            self.assertEqual(self.failure_of(offline).code, TriptychGtk.Error.NOT_CACHED)

    def test_follows_the_proxy_resolver_for_each_host(self):
        proxy = Server()
        self.addCleanup(proxy.close)
        self.use_loader(proxy_resolver=Gio.SimpleProxyResolver.new(proxy.url(), ["127.0.0.1"]))
        for url in ("http://pictures.invalid/red", "http://pictures.invalid/red/100%", self.url("/blue")):
            self.load(url)
        self.assertEqual(proxy.targets, ["http://pictures.invalid/red", "http://pictures.invalid/red/100%"])
        self.assertEqual(self.server.targets, ["/blue"])

    def test_a_proxy_that_cannot_be_used_is_not_passed_by(self):
        self.use_loader(proxy_resolver=Gio.SimpleProxyResolver.new(self.closed_port().replace("http", "rtsp"), None))
        self.assertEqual(self.failure_of(self.url("/red")).code, TriptychGtk.Error.BLOCKED)
        self.assertEqual(self.server.targets, [])

    def test_the_default_loader_has_gios_resolver_and_a_directory_of_its_own(self):
        TriptychGtk.set_default_loader(None)
        application = Gio.Application(application_id="org.example.Viewer")
        application.set_default()
        self.loader = TriptychGtk.get_default_loader()
        self.assertEqual(self.loader.props.proxy_resolver, Gio.ProxyResolver.get_default())
        self.load(self.url("/red"))
        self.loader = None
        TriptychGtk.set_default_loader(None)
        self.assertTrue(os.path.isdir(f"{HOME.name}/triptych/apps/org.example.Viewer/http"))

    def test_a_loader_with_a_bad_property_fails_each_load_and_says_why(self):
        self.use_loader(app_name="../up")
        self.assertIn("appName", self.failure_of(self.url("/red")).message)
        picture = TriptychGtk.Picture(url=self.url("/red"))
        self.show(picture)
        self.assertEqual((picture.props.status, picture.props.error.code),
                         (Status.FAILED, TriptychGtk.Error.INVALID_ARGUMENT))
