"""Web clients that load the pages as fast as the board serves them."""

import contextlib
import http.client
import itertools
import multiprocessing
import threading
from collections.abc import Callable, Iterator
from typing import Any
from urllib.parse import urlsplit

_PATHS = ("/", "/api/status", "/system", "/api/config", "/wifi", "/api/status")


@contextlib.contextmanager
def hammering(url: str, clients: int = 8) -> Iterator[Callable[[], int]]:
    """Yields a function that counts the pages served so far.

    The clients have a process of their own, so that they do not hold this one's GIL.
    """
    context = multiprocessing.get_context("spawn")
    served, stop = context.Value("i", 0), context.Event()
    process = context.Process(target=_run, args=(url, clients, served, stop), daemon=True)
    process.start()
    try:
        for _ in range(600):
            if served.value or stop.wait(0.05):
                break
        else:
            raise RuntimeError(f"{url} served no page in 30 s")
        yield lambda: int(served.value)
    finally:
        stop.set()
        process.join(10)
        process.kill()


def _run(url: str, clients: int, served: Any, stop: Any) -> None:
    for _ in range(clients):
        threading.Thread(target=_client, args=(url, served, stop), daemon=True).start()
    stop.wait()


def _client(url: str, served: Any, stop: Any) -> None:
    for path in itertools.cycle(_PATHS):
        connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=5)
        try:
            connection.request("GET", path, headers={"Accept-Encoding": "gzip"})
            reply = connection.getresponse()
            reply.read()
            with served.get_lock():
                served.value += reply.status == 200
        except (OSError, http.client.HTTPException):
            stop.wait(0.01)  # The board has only so many sockets.
        finally:
            connection.close()
