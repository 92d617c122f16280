"""The listener: a few clients at a time, and no socket left open."""

import asyncio
import socket

from micropython import const

from app.web.connection import SWEEP_MS, Connection
from app.web.site import Site

if False:  # types only
    from app.web.parts import Parts

_PORT = const(80)
# Two pages and a scrape that wait for their turn then leave a place for the status. Each client
# costs the heap 2 kB; one left in the backlog costs lwIP as much.
_CLIENTS = const(4)
# The length of lwIP's accept queue. Within it a client waits; with a longer backlog it is reset.
_BACKLOG = const(6)


async def serve(parts: "Parts") -> None:
    """Not asyncio.start_server, which accepts without limit: the surplus stays in the backlog."""
    site = Site(parts)
    # With both of those listening, the chip's ten sockets allow one less.
    most = _CLIENTS - (parts.store["modbus.tcp"] and parts.store["tpg.tcp"])
    clients: dict[Connection, asyncio.Task[None]] = {}
    vacancy = asyncio.Event()
    crowded = False
    sweeper = None

    async def attend(client: Connection, sock: socket.socket, peer: "tuple[str, int]") -> None:
        try:
            await site.answer(client, peer)
        except (OSError, MemoryError):
            pass  # the client has gone, or will have to ask again
        finally:
            del clients[client]
            vacancy.set()
            sock.close()

    async def sweep() -> None:
        while clients:
            await asyncio.sleep_ms(SWEEP_MS)
            for client in clients:
                client.sweep(crowded)

    listener = socket.socket()
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(("0.0.0.0", _PORT))
        listener.listen(_BACKLOG)
        listener.setblocking(False)
        parts.system.serving = True
        while True:
            sock = None
            try:
                await asyncio.StreamReader(listener).read(0)  # returns once a client is queued
                while len(clients) >= most:
                    crowded = True
                    vacancy.clear()
                    await vacancy.wait()
                crowded = False
                sock, peer = listener.accept()
                sock.setblocking(False)
                if not sweeper or sweeper.done():
                    sweeper = asyncio.create_task(sweep())
                client = Connection(asyncio.StreamReader(sock))
                clients[client] = asyncio.create_task(attend(client, sock, peer))
            except (OSError, MemoryError):  # the client has left, or sockets or memory are short
                if sock:
                    sock.close()
                await asyncio.sleep_ms(SWEEP_MS)
    finally:
        parts.system.serving = False
        listener.close()
        for task in clients.values():
            task.cancel()
