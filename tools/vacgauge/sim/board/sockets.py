"""The ESP32's socket module on the host's loopback: address tuples, newlib errors, ten sockets."""

import io
import socket as unix

from . import host, layout
from .host import shared, words

if False:  # types only
    from typing import Any, Callable

AF_INET, SOCK_STREAM, SOCK_DGRAM = 2, 1, 2
CONSTANTS = {
    "AF_INET": AF_INET,
    "SOCK_STREAM": SOCK_STREAM,
    "SOCK_DGRAM": SOCK_DGRAM,
    "IPPROTO_IP": 0,
    "IPPROTO_TCP": 6,
    "IPPROTO_UDP": 17,
    "SOL_SOCKET": 0xFFF,
    "SO_REUSEADDR": 4,
    "SO_BROADCAST": 0x20,
    "TCP_NODELAY": 1,
}
# Linux's number, and newlib's. lwIP knows no broken pipe.
NEWLIB_ERRORS = {32: 104, 98: 112, 103: 113, 107: 128, 110: 116, 113: 118, 114: 120, 115: 119}

_LIMIT = 10
_SEND_BUFFER = 5760
# A full queue costs a Linux client a whole second, which says nothing about the firmware.
_BACKLOG = 64
_ENFILE, _EADDRINUSE, _EHOSTUNREACH, _EAI_FAIL = 23, 112, 118, -202
_bound: "list[socket]" = []


def _octets(name: str) -> bytes:
    try:
        return unix.inet_pton(AF_INET, name or "0.0.0.0")  # type: ignore[attr-defined, no-any-return]
    except OSError:
        raise OSError(_EAI_FAIL)


def _to_host(address: "tuple[str, int]") -> bytes:
    if not isinstance(address, (tuple, list)) or len(address) != 2:
        raise TypeError("an address is a (host, port) tuple")
    octets = _octets(address[0])
    if octets[0] != 127:
        raise OSError(_EHOSTUNREACH)
    return b"\2\0" + address[1].to_bytes(2, "big") + octets + bytes(8)


def _from_host(raw: bytes) -> "tuple[str, int]":
    octets, at = raw, 4
    if raw[5] == 1 and not raw[6] and raw[7] < layout.MOST_PEERS:  # see vacgauge.sim.visitors
        octets, at = shared, layout.PEERS + 4 * raw[7]  # type: ignore[assignment]
    return f"{octets[at]}.{octets[at + 1]}.{octets[at + 2]}.{octets[at + 3]}", raw[2] << 8 | raw[3]


def _attempt(method: "Callable[..., Any]", *args: object) -> "Any":
    try:
        return method(*args)
    except OSError as error:
        raise OSError(NEWLIB_ERRORS.get(error.errno, error.errno))  # type: ignore[arg-type]


def getaddrinfo(
    name: str, port: int, family: int = 0, type: int = 0, proto: int = 0, flags: int = 0
) -> "list[tuple[int, int, int, str, tuple[str, int]]]":
    _octets(name)
    name = name or "0.0.0.0"
    return [(AF_INET, type or SOCK_STREAM, proto, name, (name, int(port)))]


class socket(io.IOBase):
    def __init__(
        self, family: int = AF_INET, type: int = SOCK_STREAM, proto: int = 0, _peer: "Any" = None
    ) -> None:
        if words[layout.SOCKETS] >= _LIMIT:
            if _peer:
                _peer.close()
            raise OSError(_ENFILE)
        self._socket = _peer or unix.socket(AF_INET, type)
        self._type = type
        self._port = 0
        self._own_address = ""  # of a listener for one address alone
        self._descriptor: int = self._socket.fileno()
        words[layout.SOCKETS] += 1

    def close(self) -> None:
        if self._descriptor >= 0:
            self._descriptor = -1
            words[layout.SOCKETS] -= 1
            if self._port:
                _bound.remove(self)
            self._socket.close()

    def _live(self) -> "Any":
        # The host may have given the closed descriptor to another socket.
        if self._descriptor < 0:
            raise OSError(9)
        return self._socket

    def bind(self, address: "tuple[str, int]") -> None:
        name, port = address
        own = name if any(_octets(name)) and self._type == SOCK_STREAM else ""
        for other in _bound:
            if (other._type, other._port, other._own_address) == (self._type, port, own):
                raise OSError(_EADDRINUSE)
        outside = host.call("ports.outside", port, self._type, own)
        self._live().setsockopt(unix.SOL_SOCKET, unix.SO_REUSEADDR, 1)
        _attempt(self._socket.bind, _to_host(("127.0.0.1", outside)))
        if port:
            self._port, self._own_address = port, own
            _bound.append(self)

    def listen(self, backlog: int = 2) -> None:
        if not self._port:
            self.bind(("", 0))  # else the host would listen on all its interfaces
        _attempt(self._live().listen, _BACKLOG)
        if self._port == 80:
            words[layout.PROGRESS] |= layout.SERVING_WEB

    def accept(self) -> "tuple[socket, tuple[str, int]]":
        peer, address = _attempt(self._live().accept)
        peer.setsockopt(6, 1, 1)  # TCP_NODELAY: Linux's delayed acknowledgements are not lwIP's
        return socket(AF_INET, SOCK_STREAM, 0, peer), _from_host(address)

    def connect(self, address: "tuple[str, int]") -> None:
        _attempt(self._live().connect, _to_host(address))

    def setsockopt(self, level: int, option: int, value: object) -> None:
        if option not in (1, 4, 0x20):
            print("Warning: lwip.setsockopt() option not implemented")

    def setblocking(self, blocking: bool) -> None:
        self._live().setblocking(blocking)

    def settimeout(self, seconds: "float | None") -> None:
        self._live().settimeout(seconds)

    def fileno(self) -> int:
        return self._descriptor

    def read(self, size: int = -1) -> "Any":
        return _attempt(self._live().read, size)

    def readline(self, size: int = -1) -> "Any":
        return _attempt(self._live().readline, size)

    def readinto(self, buffer: "Any", size: int = 0xFFFFFF) -> "Any":
        return _attempt(self._live().readinto, buffer, size)

    def write(self, data: "Any", offset: int = -1, size: int = -1) -> "Any":
        if size < 0:
            size = _SEND_BUFFER if offset < 0 else offset
            offset = 0
        return _attempt(self._live().write, data, offset, min(size, _SEND_BUFFER))

    def recv(self, size: int) -> "Any":
        return _attempt(self._live().recv, size)

    def recvfrom(self, size: int) -> "tuple[bytes, tuple[str, int]]":
        data, address = _attempt(self._live().recvfrom, size)
        return data, _from_host(address)

    def send(self, data: "Any") -> "Any":
        return _attempt(self._live().send, memoryview(data)[:_SEND_BUFFER])

    def sendall(self, data: "Any") -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self.send(rest) :]

    def sendto(self, data: "Any", address: "tuple[str, int]") -> "Any":
        return _attempt(self._live().sendto, data, _to_host(address))

    def ioctl(self, request: int, argument: int) -> int:
        if request == 10 and self._descriptor >= 0:  # the descriptor, for poll()
            return self._descriptor
        return 0x20 if request == 3 else -22  # a closed socket polls as invalid
