"""A download site on loopback, laid out like MicroPython's."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

from host_tests.update.runtime_images import ESP32, ESP32_S3, full_image


class Site:
    """`files` maps a path to its content, or to the text of the address that it redirects to."""

    def __init__(self):
        self.url = ""
        self.files = {}
        self.requests = []

    def publish(self, build, version, content=None, link=None):
        path = f"/resources/firmware/{build}-20260101-v{version}.bin"
        chip = ESP32_S3 if "S3" in build else ESP32
        self.files[path] = content or full_image(chip, build, version)
        page = f"/download/{build.partition('-')[0]}/"
        anchor = f'<a href="{link or ""}{path}">v{version}</a>'
        self.files[page] = self.files.get(page, b"") + anchor.encode()
        return path


@contextmanager
def serving():
    site = Site()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            site.requests.append(self.path)
            content = site.files.get(self.path)
            self.send_response({bytes: 200, str: 302}.get(type(content), 404))
            if isinstance(content, str):
                self.send_header("Location", content)
            self.end_headers()
            if isinstance(content, bytes):
                self.wfile.write(content)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        site.url = f"http://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=(0.02,))
        thread.start()
        try:
            yield site
        finally:
            server.shutdown()
            thread.join()
