"""Connections that reach the board over one of its interfaces, or fail to.

Each route has a port of its own on 127.0.0.1. What arrives there is passed on to the board from
127.1.0.N, which board/sockets.py turns into the peer's address.
"""

import asyncio
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from ipaddress import IPv4Address, IPv4Network

from vacgauge.errors import UserError
from vacgauge.sim.board import layout
from vacgauge.sim.memory import Memory
from vacgauge.sim.ports import Ports

PEERS = {"ap": "192.168.4.2", "station": "192.168.1.20", "ethernet": "192.168.2.20"}
_REQUEST_HEAD = re.compile(rb"[A-Z]+ \S+ HTTP/1\.\d\r\n.*?\r\n\r\n", re.DOTALL)


@dataclass(frozen=True)
class Route:
    interface: str
    address: "IPv4Address | None"
    """The one that the peer calls. None: whichever the interface has."""
    port: int
    peer: IPv4Address

    def destination(self, ifconfig: "tuple[str, ...] | None") -> "str | None":
        """The board's address, if a request gets there and the reply gets back."""
        if ifconfig is None:
            return None
        own, gateway = IPv4Address(ifconfig[0]), IPv4Address(ifconfig[2])
        network = IPv4Network(f"{PEERS[self.interface]}/24", strict=False)
        router, *hosts = network.hosts()
        if self.interface == "ap":
            hosts.append(router)
        if own not in hosts or own == self.peer or self.address not in (None, own):
            return None
        is_near = not (int(own) ^ int(self.peer)) & int(IPv4Address(ifconfig[1]))
        return str(own) if (self.peer in network if is_near else gateway == router) else None


class Visitors:
    def __init__(
        self, memory: Memory, ports: Ports, ifconfig: Callable[[str], "tuple[str, ...] | None"]
    ) -> None:
        self._bytes = memory.bytes
        self._ports = ports
        self._ifconfig = ifconfig
        self._servers: dict[Route, asyncio.Server] = {}

    async def open(self, route: Route) -> int:
        """The port on 127.0.0.1 that stands for this route."""
        if route not in self._servers:
            number = len(self._servers)
            if number == layout.MOST_PEERS:
                raise UserError(f"a board has at most {layout.MOST_PEERS} different routes")
            at = layout.PEERS + 4 * number
            self._bytes[at : at + 4] = route.peer.packed
            attend = partial(self._attend, route, f"127.1.0.{number}")
            self._servers[route] = await asyncio.start_server(attend, "127.0.0.1", 0)
        return int(self._servers[route].sockets[0].getsockname()[1])

    def close(self) -> None:
        for server in self._servers.values():
            server.close()

    async def _attend(
        self, route: Route, source: str, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        try:
            with suppress(OSError, asyncio.CancelledError):
                if address := route.destination(self._ifconfig(route.interface)):
                    await self._relay(route, source, address, reader, writer)
        finally:
            writer.close()

    async def _relay(
        self,
        route: Route,
        source: str,
        address: str,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
    ) -> None:
        from_board, to_board = await self._connect(route.port, source, address)
        stand_in = b"127.0.0.1:%d" % writer.get_extra_info("sockname")[1]

        async def copy(source: asyncio.StreamReader, sink: asyncio.StreamWriter) -> None:
            with suppress(OSError):
                while data := await source.read(65536):
                    if route.destination(self._ifconfig(route.interface)) != address:
                        break
                    # A browser would name the board's address in Host, Origin and Referer.
                    if sink is to_board and (head := _REQUEST_HEAD.match(data)):
                        data = head[0].replace(stand_in, address.encode()) + data[head.end() :]
                    sink.write(data)
                    await sink.drain()
                sink.write_eof()

        upwards = asyncio.create_task(copy(reader, to_board))
        try:
            await copy(from_board, writer)
        finally:
            upwards.cancel()
            to_board.close()

    async def _connect(
        self, port: int, source: str, address: str
    ) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        """A listener for this address alone comes before one for all."""
        connect = partial(asyncio.open_connection, "127.0.0.1", local_addr=(source, 0))
        with suppress(ConnectionRefusedError):
            return await connect(self._ports.outside(port, address=address))
        return await connect(self._ports.outside(port))
