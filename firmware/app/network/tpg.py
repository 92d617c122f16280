"""Answers as a Pfeiffer TPG 26x on TCP port 8000. `tpg26x` knows the protocol."""

import asyncio

from micropython import const

from app import memory
from tpg26x import Session

if False:  # types only
    from typing import Any

    from app.measure.meter import Meter
    from app.settings.store import Store
    from app.switching.contacts import Contacts
    from app.system import System

_PORT = const(8000)
_CLIENTS = const(3)
_CLIENTS_BESIDE_MODBUS = const(1)  # With that, the chip's ten sockets are all given out.
# A client that lost its power leaves a connection behind, which must not lock it out.
_GIVE_WAY_S = const(5)
_STEP_MS = const(50)
_LEAVING_MS = const(200)
_TURN_STEPS = const(100)
_PIECE_BYTES = const(64)
_NO_SENSOR = const(5)


class Tpg:
    """The server, and what each of its sessions speaks for."""

    def __init__(
        self, store: "Store", system: "System", meter: "Meter", contacts: "Contacts"
    ) -> None:
        self._store, self._system, self._meter, self._contacts = store, system, meter, contacts
        self._most = _CLIENTS_BESIDE_MODBUS if store["modbus.tcp"] else _CLIENTS
        self._clients: dict[Any, int] = {}  # each one's task, and the uptime when it last spoke

    async def serve(self) -> None:
        server: Any = await asyncio.start_server(self._admit, "0.0.0.0", _PORT, _CLIENTS)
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
            if len(clients) == self._most:  # One that has just hung up may not be gone yet.
                await asyncio.sleep_ms(_LEAVING_MS)
            if len(clients) == self._most:
                idlest = min(clients, key=lambda other: clients[other])
                if self._system.uptime_s - clients[idlest] <= _GIVE_WAY_S:
                    return
                del clients[idlest]
                idlest.cancel()
            session = Session(self)
            while True:
                clients[task] = self._system.uptime_s
                data = await stream.read(_PIECE_BYTES)
                if not data:
                    return
                if b"," in data and self._store["tpg.tcp_write"]:
                    await _other_jobs()
                for reply in session.feed(data):
                    stream.write(reply)
                    await stream.drain()
        except (OSError, MemoryError):
            pass
        finally:
            clients.pop(task, None)
            await stream.wait_closed()

    def _unit(self) -> str:
        """The protocol has three units. Each of ours goes by its nearest relative."""
        unit = self._store["unit"]
        return "Torr" if "Torr" in unit else "Pa" if unit in ("Pa", "kPa") else "mbar"

    def reading(self, index: int) -> "tuple[int, float | None]":
        from vacuum import units

        if self._store[f"ch{index + 1}.gauge"] == "none":
            return _NO_SENSOR, None
        channel = self._meter.channels[index]
        status, mbar = channel.status, channel.mbar()  # which the protocol numbers as we do
        return status, mbar and units.from_mbar(mbar, self._unit())

    def values(self, mnemonic: str) -> "list[Any]":
        if mnemonic == "UNI":  # Some clients ask for it with every reading.
            return [("mbar", "Torr", "Pa").index(self._unit())]
        from app.network.tpg_settings import values

        return values(mnemonic, self._unit(), self._store, self._system, self._contacts)

    def change(self, mnemonic: str, values: "list[Any]") -> None:
        from app.network.tpg_settings import change

        change(mnemonic, values, self._unit(), self._store, self._system)


async def _other_jobs() -> None:
    """A change needs the memory to itself. It is made without an await, so takes no turn."""
    for _ in range(_TURN_STEPS):
        if not memory.turn.locked():
            return
        await asyncio.sleep_ms(_STEP_MS)
