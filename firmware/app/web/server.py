"""The listener: a few clients at a time, and no socket left open."""

import asyncio
import socket

from micropython import const

from app import memory
from app.web.connection import SWEEP_MS, Connection
from app.web.site import Site

if False:  # types only
    from app.web.parts import Parts

_PORT = const(80)
_CLIENTS = const(3)  # Each costs the heap 2 kB; one left in the backlog costs lwIP as much.
# The length of lwIP's accept queue. Within it a client waits; with a longer backlog it is reset.
_BACKLOG = const(6)


async def serve(parts: "Parts") -> None:
    """Not asyncio.start_server, which accepts without limit: the surplus stays in the backlog."""
    site = Site(parts)
    # A fourth leaves the status a place while two pages and a scrape wait for their turn. With
    # both of these listening, none of the chip's ten sockets is left for it.
    most = _CLIENTS + (memory.roomy and not (parts.store["modbus.tcp"] and parts.store["tpg.tcp"]))
    clients: dict[Connection, asyncio.Task[None]] = {}
    vacancy = asyncio.Event()
    crowded = False
    sweeper: asyncio.Task[None] | None = None

    async def attend(client: Connection, sock: socket.socket, peer: "tuple[str, int]") -> None:
        try:
            await site.answer(client, peer)
        except (OSError, MemoryError):
            pass  # the client has gone, or will have to ask again
        finally:
            clients.pop(client, None)
            vacancy.set()
            sock.close()

    async def sweep() -> None:
        while clients:
            await asyncio.sleep_ms(SWEEP_MS)
            sweep_once()

    def sweep_once() -> None:
        """By itself, since an ended task would keep its last client in the heap."""
        try:
            for client in clients:
                client.sweep(crowded)
        except MemoryError:
            pass  # The next sweep tries again.

    def admit() -> None:
        nonlocal sweeper
        sock, peer = listener.accept()
        try:
            sock.setblocking(False)
            if not sweeper or sweeper.done():
                sweeper = asyncio.create_task(sweep())
            client = Connection(asyncio.StreamReader(sock))
            clients[client] = asyncio.create_task(attend(client, sock, peer))
        except BaseException:
            sock.close()
            raise

    listener = socket.socket()
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(("0.0.0.0", _PORT))
        listener.listen(_BACKLOG)
        listener.setblocking(False)
        parts.system.serving = True
        while True:
            try:
                await asyncio.StreamReader(listener).read(0)  # returns once a client is queued
                while len(clients) >= most:
                    crowded = True
                    vacancy.clear()
                    await vacancy.wait()
                crowded = False
                admit()
            except (OSError, MemoryError):  # the client has left, or sockets or memory are short
                await asyncio.sleep_ms(SWEEP_MS)
    finally:
        parts.system.serving = False
        listener.close()
        for task in clients.values():
            task.cancel()
