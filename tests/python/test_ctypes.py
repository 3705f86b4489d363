"""The C API from Python, with no compiled glue. TRIPTYCH_C_LIBRARY names the library."""

import ctypes
import os
import queue
import tempfile
import unittest
from ctypes import CFUNCTYPE, c_char_p, c_int, c_size_t, c_uint64, c_void_p

from server import Server, picture_for

LOADED = CFUNCTYPE(None, c_void_p, c_void_p, c_void_p)
WITH_DATA = CFUNCTYPE(None, c_void_p)
CACHE_DIRECTORY, PROXY, COVER, BGRA, INVALID_ARGUMENT, IO = 2, 4, 1, 1, 1, 12


class Triptych:
    library = ctypes.CDLL(os.environ["TRIPTYCH_C_LIBRARY"])
    for name, (result, *arguments) in {
        "last_error": [c_void_p],
        "error_code": [c_int, c_void_p],
        "error_http_status": [c_int, c_void_p],
        "error_message": [c_char_p, c_void_p],
        "options_new": [c_void_p],
        "options_set_string": [c_int, c_void_p, c_int, c_char_p],
        "options_free": [None, c_void_p],
        "loader_new": [c_void_p, c_void_p],
        "loader_free": [None, c_void_p],
        "request_new": [c_void_p, c_char_p],
        "request_new_file": [c_void_p, c_char_p],
        "request_set_size": [c_int, c_void_p, c_int, c_int],
        "request_free": [None, c_void_p],
        "queue_new": [c_void_p, WITH_DATA, c_void_p, c_void_p],
        "queue_drain": [c_int, c_void_p],
        "queue_free": [None, c_void_p],
        "load": [c_uint64, c_void_p, c_void_p, c_void_p, LOADED, c_void_p, WITH_DATA],
        "get": [c_void_p, c_void_p, c_void_p],
        "cancel": [c_int, c_void_p, c_uint64],
        "decode": [c_void_p, c_char_p, c_size_t, c_int, c_int, c_int, c_int],
        "image_width": [c_int, c_void_p],
        "image_height": [c_int, c_void_p],
        "image_pixels": [c_void_p, c_void_p],
        "image_unref": [None, c_void_p],
    }.items():
        function = locals()[name] = library[f"triptych_{name}"]
        function.restype, function.argtypes = result, arguments


def pixels_of(image):
    size = Triptych.image_width(image) * Triptych.image_height(image) * 4
    return ctypes.string_at(Triptych.image_pixels(image), size)


class CtypesTest(unittest.TestCase):
    def setUp(self):
        self.server = Server()
        self.addCleanup(self.server.close)
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        options = Triptych.options_new()
        Triptych.options_set_string(options, CACHE_DIRECTORY, folder.name.encode())
        Triptych.options_set_string(options, PROXY, b"")
        self.loader = Triptych.loader_new(options)
        self.addCleanup(Triptych.loader_free, self.loader)
        Triptych.options_free(options)

    def request(self, path):
        request = Triptych.request_new(self.server.url(path).encode())
        self.addCleanup(Triptych.request_free, request)
        Triptych.request_set_size(request, 4, 4)
        return request

    def test_gets_and_decodes(self):
        file = picture_for("/red")
        images = [Triptych.get(self.loader, self.request("/red")), Triptych.decode(file, len(file), 3, 3, COVER, BGRA)]
        self.assertEqual([pixels_of(image) for image in images], [b"\xff\0\0\xff" * 8, b"\0\0\xff\xff" * 9])
        for image in images:
            Triptych.image_unref(image)

    def test_calls_back_on_its_own_thread_or_in_ours(self):
        events = queue.Queue()
        loaded = LOADED(lambda data, image, error: events.put(
            (data, pixels_of(image)[:3] if image else Triptych.error_http_status(error))))
        released, woken = WITH_DATA(events.put), WITH_DATA(lambda _: events.put("woken"))
        Triptych.load(self.loader, self.request("/missing"), None, loaded, 1, released)
        self.assertEqual([events.get(), events.get()], [(1, 404), 1])

        main_loop = Triptych.queue_new(woken, None, None)
        Triptych.load(self.loader, self.request("/blue"), main_loop, loaded, 2, released)
        self.assertEqual(events.get(), "woken")
        Triptych.queue_drain(main_loop)
        self.assertEqual([events.get_nowait(), events.get_nowait()], [(2, b"\0\0\xff"), 2])

        load = Triptych.load(self.loader, self.request("/red/held"), main_loop, loaded, 3, released)
        self.assertEqual((Triptych.cancel(self.loader, load), events.get_nowait()), (1, 3))
        Triptych.queue_free(main_loop)

    def test_handles_in_the_wrong_order_are_an_error(self):
        self.assertIsNone(Triptych.get(self.request("/red"), self.loader))
        self.assertEqual(Triptych.error_code(Triptych.last_error()), INVALID_ARGUMENT)

    def test_a_message_is_utf8_whatever_it_quotes(self):
        odd = [b"\xff", b"\xc0\x80", b"\xed\xa0\x80", b"\xf4\x90\x80\x80", b"\xe5\x86"]
        long = [b"a" * shift + "\U0001f5bc/".encode() * 400 for shift in range(5)]
        for name in odd + long:
            request = Triptych.request_new_file("/nowhere/é".encode() + name)
            self.assertIsNone(Triptych.get(self.loader, request))
            Triptych.request_free(request)
            self.assertEqual(Triptych.error_code(Triptych.last_error()), IO)
            self.assertIn("/nowhere/é", Triptych.error_message(Triptych.last_error()).decode())
