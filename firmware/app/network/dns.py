"""The captive portal's DNS responder: on the access point, every name is ours."""

import asyncio
import socket

from micropython import const

_PORT = const(53)
_HEADER = const(12)
_MAX_BYTES = const(512)
_SHORTAGE_MS = const(100)


async def serve(address: str) -> None:
    sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        # Bound to the access point alone, so that it never answers on the plant's network.
        sock.bind((address, _PORT))
        sock.setblocking(False)
        stream = asyncio.StreamReader(sock)
        while True:
            try:
                await stream.read(0)  # returns once a query is there
                query, peer = sock.recvfrom(_MAX_BYTES)
                sock.sendto(answer(query, address), peer)
            except (OSError, IndexError, ValueError):
                pass  # no question, or no way to answer it
            except MemoryError:
                await asyncio.sleep_ms(_SHORTAGE_MS)
    finally:
        sock.close()


def answer(query: bytes, address: str) -> bytes:
    """The reply to a standard query. Raises ValueError or IndexError on anything else."""
    if query[2] & 0xF8 or query[4:6] != b"\0\1":
        raise ValueError
    end = _HEADER
    while query[end]:
        if query[end] > 63:
            raise ValueError
        end += query[end] + 1
    end += 5  # the root label, type and class
    if end > len(query):
        raise ValueError
    # Other types, such as IPv6, get an empty answer, so that the phone does not wait for them.
    wants_address = query[end - 4 : end] == b"\0\1\0\1"
    head = bytes((0x84 | query[2] & 1, 0x80, 0, 1, 0, int(wants_address), 0, 0, 0, 0))
    reply = query[:2] + head + query[_HEADER:end]
    if wants_address:
        # The question's name, type A, class IN, to be kept for 10 s, four bytes.
        reply += b"\xc0\x0c\0\1\0\1\0\0\0\x0a\0\4" + bytes(map(int, address.split(".")))
    return reply
