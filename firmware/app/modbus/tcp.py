"""Modbus TCP: the selected map, through the same handlers as the RS-485 port."""

import asyncio

from micropython import const, schedule

from modbus_rtu.functions import ILLEGAL_FUNCTION, refuse

if False:  # types only
    from collections.abc import Coroutine
    from typing import Any

    from app.controller import Controller

_PORT = const(502)
_MOST_CLIENTS = const(2)  # of the chip's ten sockets
_IDLE_S = const(60)
# A master that lost its power leaves a connection behind, which must not lock it out.
_GIVE_WAY_S = const(5)
_HEADER = const(6)
_LONGEST = const(254)  # unit ID, function and data


async def serve(controller: "Controller") -> None:
    # Each client's task, and the uptime at its last whole request.
    clients: dict[Any, int] = {}

    def drop_idlest(idle_s: int) -> None:
        for task, heard in clients.items():
            if heard == min(clients.values()) and controller.uptime_s - heard > idle_s:
                del clients[task]
                task.cancel()
                return

    async def admit(stream: "Any", _: object) -> None:
        task = asyncio.current_task()
        try:
            if len(clients) == _MOST_CLIENTS:
                drop_idlest(_GIVE_WAY_S)
            if len(clients) < _MOST_CLIENTS:
                clients[task] = controller.uptime_s
                while await _exchange(controller, stream):
                    clients[task] = controller.uptime_s
        except (OSError, EOFError, MemoryError):
            pass
        finally:
            clients.pop(task, None)
            await stream.wait_closed()

    server: Any = await asyncio.start_server(admit, "0.0.0.0", _PORT, _MOST_CLIENTS)
    try:
        while not server.task.done():
            await asyncio.sleep(1)
            drop_idlest(_IDLE_S)
        raise OSError("the listener ended")
    finally:
        server.close()
        for task in clients:
            task.cancel()


async def _exchange(controller: "Controller", stream: "Any") -> bool:
    """Answer one request. False if it is not Modbus: nothing tells where the next would begin."""
    header = await stream.readexactly(_HEADER)
    length = header[5]
    if any(header[2:5]) or not 2 <= length <= _LONGEST:
        return False
    frame = bytearray(_LONGEST + 2)
    frame[:length] = await stream.readexactly(length)
    function = frame[1]
    writes = function in (6, 16)
    clears_counters = function == 8 and frame[3] in (1, 10)
    if (writes or clears_counters) and not controller.store["modbus.tcp_write"]:
        length = refuse(frame, -ILLEGAL_FUNCTION)
    else:
        answer = controller.bus.slave.answer(frame, length)
        length = await (answer if writes else _in_callback(answer))
    stream.write(header[:5] + bytes((length,)) + frame[:length])
    await stream.drain()
    return True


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
