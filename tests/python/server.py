"""Pictures, and a server on loopback that gives them out and can hold them back."""

import http.server
import re
import socket
import struct
import sys
import threading
import zlib

COLORS = {"red": (255, 0, 0), "green": (0, 255, 0), "blue": (0, 0, 255), "black": (0, 0, 0), "white": (255, 255, 255)}
RED, GREEN, BLUE, BLACK, WHITE = COLORS.values()


def color_of_number(number):
    return (number % 25 * 10, number // 25 % 25 * 10, number // 625 % 25 * 10 + 5)


def chunk(kind, payload):
    return struct.pack(">I", len(payload)) + kind + payload + struct.pack(">I", zlib.crc32(kind + payload))


def png(width, height, *frames):
    """Each frame is the colours that repeat along a row. Several frames loop, at 20 ms each."""
    parts = [b"\x89PNG\r\n\x1a\n", chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))]
    if len(frames) > 1:
        parts.append(chunk(b"acTL", struct.pack(">II", len(frames), 0)))
    for index, colors in enumerate(frames):
        row = (b"".join(map(bytes, colors)) * width)[: width * 3]
        rows = zlib.compress((b"\0" + row) * height, 1)
        if len(frames) > 1:
            control = struct.pack(">IIIIIHHBB", max(0, 2 * index - 1), width, height, 0, 0, 20, 1000, 0, 0)
            parts.append(chunk(b"fcTL", control))
        parts.append(chunk(b"fdAT", struct.pack(">I", 2 * index) + rows) if index else chunk(b"IDAT", rows))
    return b"".join([*parts, chunk(b"IEND", b"")])


def picture_for(path):
    """Such as /red, /stripes/200x100, /animated or /17. It is 400 by 200 unless it says. None for a 404."""
    name = path.split("/")[1]
    size = re.search(r"/(\d+)x(\d+)", path)
    size = tuple(map(int, size.groups())) if size else (400, 200)
    if name.isdigit():
        return png(*size, [color_of_number(int(name))])
    frames = {"stripes": [[BLACK, WHITE]], "animated": [[RED], [BLUE]], **{n: [[c]] for n, c in COLORS.items()}}
    return png(*size, *frames[name]) if name in frames else None


class Server(http.server.ThreadingHTTPServer):
    """It holds back any path that has "held" in it until `release`, and answers as a proxy too."""

    request_queue_size = 64

    def __init__(self, on_request=lambda: None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.on_request = on_request
        self.requests, self.aliases = [], {}
        self.released = threading.Event()
        self.is_closed = False
        self.thread = threading.Thread(target=self.accept_until_closed)
        self.thread.start()

    def accept_until_closed(self):
        while not self.is_closed:
            self.handle_request()

    @property
    def targets(self):
        return [target for target, _ in self.requests]

    def url(self, path=""):
        return f"http://127.0.0.1:{self.server_port}{path}"

    def release(self):
        self.released.set()

    def close(self):
        self.release()
        self.is_closed = True
        socket.create_connection(self.server_address).close()
        self.thread.join()
        self.socket.close()

    def handle_error(self, request, client_address):
        if not isinstance(sys.exc_info()[1], ConnectionError):
            super().handle_error(request, client_address)


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        self.server.on_request()
        path = re.sub(r"^http://[^/]*", "", self.path)
        if "held" in path:
            self.server.released.wait()
        body = picture_for(self.server.aliases.get(path, path))
        self.send_response(200 if body else 404)
        self.send_header("Content-Length", str(len(body or b"")))
        self.send_header("Cache-Control", "max-age=3600")
        self.end_headers()
        self.wfile.write(body or b"")

    def log_message(self, *_):
        pass
