"""The way out of the interpreter: libc, shared memory, and messages to the supervisor."""

import _thread
import json
import os
import select
import sys

import ffi  # type: ignore[import-not-found]
import uctypes
from micropython import RingIO

from . import layout

if False:  # types only
    from typing import Any

libc = ffi.open(None)
config = json.loads(os.getenv("BOARD") or "")
wiring = config["wiring"]
version = tuple(config["version"] or sys.implementation.version[:3])
old_release = version < (1, 29)

power_off = libc.func("v", "_exit", "i")
send = libc.func("l", "send", "iPLi")
_calloc = libc.func("p", "calloc", "LL")
_READ_WRITE, _MAP_SHARED, _EINTR = 3, 1, 4


def outside_heap(size: int) -> bytearray:
    """A buffer that costs the firmware nothing, like those of the ESP-IDF drivers."""
    return uctypes.bytearray_at(_calloc(size, 1), size)


def view(buffer: bytearray, offset: int, size: int) -> bytearray:
    return uctypes.bytearray_at(uctypes.addressof(buffer) + offset, size)


def words_of(buffer: bytearray, count: int, kind: int = uctypes.INT32) -> "list[int]":
    fields = {"words": (uctypes.ARRAY, kind | count)}
    return uctypes.struct(uctypes.addressof(buffer), fields).words  # type: ignore[no-any-return]


def map_file(descriptor: int, size: int, wanted_address: int = 0) -> int:
    mmap = libc.func("L", "mmap", "LLiiil")
    address: int = mmap(wanted_address, size, _READ_WRITE, _MAP_SHARED, descriptor, 0)
    return address


shared = uctypes.bytearray_at(map_file(config["memory"], layout.SHARED_SIZE), layout.SHARED_SIZE)
words = words_of(shared, layout.WORDS)

message = outside_heap(layout.HEADER + layout.BURST)
header = words_of(message, 3)
payload = view(message, layout.HEADER, layout.BURST)
_events = config["events"]
_copier: "Any" = RingIO(outside_heap(layout.BURST + 1))


def count(word: int) -> None:
    words[word] = (words[word] + 1) & layout.COUNT_MASK


def stage(buffer: "Any", offset: int, size: int) -> int:
    """Copy up to `size` bytes into `payload`, and say how many. A slice would allocate."""
    _copier.write(buffer, offset, size)
    return _copier.readinto(payload, size) or 0


def emit(kind: int, ticks: int, value: int, size: int = 0) -> None:
    """Tell the supervisor of an event, with `size` bytes of `payload`. Mask callbacks first."""
    header[0] = kind
    header[1] = ticks
    header[2] = value
    while send(_events, message, layout.HEADER + size, 0) < 0:
        if os.errno() != _EINTR:  # type: ignore[attr-defined]
            power_off(1)


_calls = open(config["calls"], "r+b")  # noqa: SIM115
_reply = select.poll()
_reply.register(_calls, select.POLLIN)
_calls_lock = _thread.allocate_lock()
is_calling = _calls_lock.locked
_ERRORS = {"OSError": OSError, "ValueError": ValueError, "RuntimeError": RuntimeError}


def call(name: str, *args: object, **keywords: object) -> "Any":
    """Run a slow peripheral's method in the supervisor, where it takes none of the heap."""
    with _calls_lock:
        _calls.write(repr((name, args, keywords)).encode() + b"\n")
        _reply.ipoll()  # callbacks run meanwhile
        error, value = json.loads(_calls.read(int(_calls.read(6))))
    if error:
        raise _ERRORS.get(error, TypeError)(*value)
    return _restore(value)


def _restore(value: "Any") -> "Any":
    if isinstance(value, list):
        return [_restore(item) for item in value]
    if isinstance(value, dict):
        return bytes(value["bytes"]) if "bytes" in value else tuple(_restore(value["tuple"]))
    return value
