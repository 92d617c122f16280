"""The listener: at most three clients at a time, and no socket left open."""

import asyncio
import socket

from micropython import const

from app.web.connection import SWEEP_MS, Connection
from app.web.site import Site

if False:  # types only
    from app.controller import Controller

_PORT = const(80)
_CLIENTS = const(3)  # Each costs the heap 2 kB; one left in the backlog costs lwIP as much.
# The length of lwIP's accept queue. Within it a client waits; with a longer backlog it is reset.
_BACKLOG = const(6)


async def serve(controller: "Controller") -> None:
    await _Server(controller).run()


class _Server:
    # Not asyncio.start_server, which accepts without limit: here the surplus stays in the backlog.

    def __init__(self, controller: "Controller") -> None:
        self._controller = controller
        self._site = Site(controller)
        self._clients: dict[Connection, asyncio.Task[None]] = {}
        self._vacancy = asyncio.Event()
        self._crowded = False

    async def run(self) -> None:
        listener = socket.socket()
        sweeper = asyncio.create_task(self._sweep())
        try:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.bind(socket.getaddrinfo("0.0.0.0", _PORT)[0][-1])
            listener.listen(_BACKLOG)
            listener.setblocking(False)
            self._controller.serving = True
            while True:
                await asyncio.StreamReader(listener).read(0)  # returns once a client is queued
                while len(self._clients) >= _CLIENTS:
                    self._crowded = True
                    self._vacancy.clear()
                    await self._vacancy.wait()
                self._crowded = False
                try:
                    sock, peer = listener.accept()
                except OSError:  # the client has left, or all sockets are taken
                    await asyncio.sleep_ms(SWEEP_MS)
                    continue
                client = Connection(sock)
                self._clients[client] = asyncio.create_task(self._attend(client, sock, peer))
        finally:
            self._controller.serving = False
            listener.close()
            sweeper.cancel()
            for task in self._clients.values():
                task.cancel()

    async def _attend(
        self, client: Connection, sock: socket.socket, peer: "tuple[str, int]"
    ) -> None:
        try:
            sock.setblocking(False)
            await self._site.answer(client, peer)
        except (OSError, MemoryError):
            pass  # the client has gone, or will have to ask again
        finally:
            del self._clients[client]
            self._vacancy.set()
            sock.close()

    async def _sweep(self) -> None:
        while True:
            await asyncio.sleep_ms(SWEEP_MS)
            for client in self._clients:
                client.sweep(self._crowded)
