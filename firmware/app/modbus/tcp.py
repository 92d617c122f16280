"""Modbus TCP: the selected map, through the same handlers as the RS-485 port."""

import asyncio

from micropython import const, schedule

from modbus_rtu.functions import ILLEGAL_FUNCTION, refuse

if False:  # types only
    from collections.abc import Coroutine
    from typing import Any

    from app.settings.store import Store
    from app.system import System
    from modbus_rtu.slave import Slave

_PORT = const(502)
_MOST_CLIENTS = const(2)  # of the chip's ten sockets
# A master that lost its power leaves a connection behind, which must not lock it out.
_GIVE_WAY_S = const(5)
_HEADER = const(6)
_LONGEST = const(254)  # unit ID, function and data


class Server:
    def __init__(self, slave: "Slave", store: "Store", system: "System") -> None:
        self._slave, self._store, self._system = slave, store, system
        # Each client's task, and the uptime at its last whole request.
        self._clients: dict[Any, int] = {}

    async def serve(self) -> None:
        server: Any = await asyncio.start_server(self._admit, "0.0.0.0", _PORT, _MOST_CLIENTS)
        try:
            await server.wait_closed()
            raise OSError("the listener ended")
        finally:
            server.close()
            for task in self._clients:
                task.cancel()

    async def _admit(self, stream: "Any", _: object) -> None:
        """A client may be idle for as long as it likes, until another wants its place."""
        clients, task = self._clients, asyncio.current_task()
        try:
            if len(clients) == _MOST_CLIENTS:
                idlest = min(clients, key=clients.__getitem__)
                if self._system.uptime_s - clients[idlest] <= _GIVE_WAY_S:
                    return
                del clients[idlest]
                idlest.cancel()
            while True:
                clients[task] = self._system.uptime_s
                await self._exchange(stream)
        except (OSError, EOFError, MemoryError):
            pass
        finally:
            clients.pop(task, None)
            await stream.wait_closed()

    async def _exchange(self, stream: "Any") -> None:
        header = await stream.readexactly(_HEADER)
        length = header[5]
        if any(header[2:5]) or not 2 <= length <= _LONGEST:
            raise EOFError  # It is not Modbus, so nothing tells where the next request begins.
        frame = bytearray(_LONGEST + 2)
        frame[:length] = await stream.readexactly(length)
        function = frame[1]
        writes = function in (6, 16)
        clears_counters = function == 8 and frame[3] in (1, 10)
        if (writes or clears_counters) and not self._store["modbus.tcp_write"]:
            length = refuse(frame, -ILLEGAL_FUNCTION)
        else:
            answer = self._slave.answer(frame, length)
            length = await (answer if writes else _in_callback(answer))
        stream.write(header[:5] + bytes((length,)) + frame[:length])
        await stream.drain()


async def _in_callback(answer: "Coroutine[Any, Any, int]") -> int:
    """Run what never waits as a callback, so that no new sample lands in the middle of a reply."""
    length: Any = None

    def run(_: object) -> None:
        nonlocal length
        length = 0
        try:
            answer.send(None)
        except StopIteration as done:
            length = done.value

    while True:
        try:
            schedule(run, None)
            break
        except RuntimeError:  # the queue is full
            await asyncio.sleep_ms(1)
    while length is None:
        await asyncio.sleep_ms(0)
    if not length:
        raise OSError("no reply")
    return length  # type: ignore[no-any-return]
