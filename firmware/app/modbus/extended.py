"""Serves the registers of `app.modbus.table`. Reading the process block allocates nothing."""

import asyncio
from array import array
from struct import pack_into

from micropython import const

from app.measure.channel import NAN
from app.modbus.forms import decimal
from app.transient import borrowed
from modbus_rtu.functions import ILLEGAL_ADDRESS

if False:  # types only
    from typing import Any

    from app.controller import Controller
    from app.measure.channel import Channel
    from modbus_rtu.functions import Frame

_WIDE = ("float", "uint32")
# An order's position here is what the index of each byte is XORed with.
_ORDERS = ("ABCD", "BADC", "CDAB", "DCBA")

_ARRAYS = (array, bytearray)
_TICK_MS = const(250)


class ExtendedMap:
    """`app.modbus.binding` fills it, so that the code for that does not stay in the heap."""

    # One column each, by row. A gap is a row of kind None.
    starts: "array[int]"
    kinds: "tuple[Any, ...]"
    roles: "tuple[Any, ...]"
    holders: "tuple[Any, ...]"
    keys: "tuple[Any, ...]"

    # Values that only this map has.
    identity: "tuple[bytes, ...]"  # for functions 17 and 43
    product: str
    runtime: str
    calibration: bytearray  # each channel's status
    trial_began: "Any"  # ticks_ms
    trial_left_s: int
    log_codes: bytearray
    log_repeats: "array[int]"
    log_times: "array[int]"

    def __init__(self, controller: "Controller") -> None:
        self.controller = controller
        self.store = controller.store
        self._value = bytearray(4)
        self._events_copied = -1
        self._copy_log()
        with borrowed("app.modbus.binding") as binding:
            binding.bind(self)

    def row_at(self, address: int) -> int:
        starts = self.starts
        row, past = 0, len(starts)
        while past - row > 1:
            middle = (row + past) >> 1
            if starts[middle] <= address:
                row = middle
            else:
                past = middle
        return row

    def read(self, start: int, count: int, out: "Frame", at: int) -> int:
        """For callbacks only: none interrupts another, so the reply holds one instant."""
        starts, kinds, value = self.starts, self.kinds, self._value
        first = row = self.row_at(start)
        # Checked first, since a refused request must stay as it came.
        while kinds[row] and starts[row + 1] < start + count:
            row += 1
        if not kinds[row]:
            return ILLEGAL_ADDRESS
        row = first
        order = _ORDERS.index(self.store["modbus.order"])
        for address in range(start, start + count):
            if address == starts[row + 1]:
                row += 1
            word = address - starts[row]
            if kinds[row] in _WIDE:
                if address == start or not word & 1:
                    self.put(row, word >> 1, value)
                byte = 2 * (word & 1) ^ order
            else:
                self.put(row, word, value)
                byte = 0
            out[at] = value[byte]
            out[at + 1] = value[byte ^ 1]
            at += 2
        return 0

    def put(self, row: int, index: int, out: bytearray) -> None:
        """Put the row's value, or its element `index`, at the head of `out`, big-endian."""
        # Two at a time: assigning four at once would build a tuple.
        kind, role = self.kinds[row], self.roles[row]
        holder, key = self.holders[row], self.keys[row]
        value: Any
        if role == "setting":
            value = self.store[key]
            if holder:  # the choices, each between spaces
                value = holder.count(" ", 0, holder.index(f" {value} "))
        elif role in ("command", "spare"):
            value = 0
        elif callable(key):
            if kind == "float":
                return key(holder, out, 0)  # type: ignore[no-any-return]
            value = key(holder)
        elif isinstance(key, str):
            value = holder[key] if holder is self.store else getattr(holder, key)
        elif kind == "float":
            return _copy_float(holder, 4 * key, out)
        else:
            value = holder[key]

        if kind == "text":
            out[:2] = (value[2 * index : 2 * index + 2] + "\0\0").encode()[:2]
        elif value is None:
            _copy_float(NAN, 0, out)
        elif kind == "float":
            pack_into(">f", out, 0, value)
        else:
            if isinstance(value, _ARRAYS):
                value = value[index]
            if kind == "uint32":
                pack_into(">I", out, 0, value)
            else:
                pack_into(">H", out, 0, value & 0xFFFF)

    async def write(self, start: int, count: int, data: bytes) -> int:
        first, past = self.row_at(start), self.row_at(start + count)
        starts = self.starts
        if starts[first] != start or starts[past] != start + count:
            return ILLEGAL_ADDRESS
        if "live" in self.roles[first:past]:
            return ILLEGAL_ADDRESS
        order = _ORDERS.index(self.store["modbus.order"])
        # Many PLCs write the same values in every cycle; that must cost no import.
        differing = []
        for row in range(first, past):
            at, size = 2 * (starts[row] - start), 2 * (starts[row + 1] - starts[row])
            held = bytearray(size)
            self.put(row, 0, held)
            sent = bytes(data[at + (byte ^ order if size == 4 else byte)] for byte in range(size))
            if sent != held:
                differing.append((row, sent))
        if not differing:
            return 0
        with borrowed("app.modbus.writes") as writes:
            return writes.apply(self, differing)  # type: ignore[no-any-return]

    async def run(self) -> None:
        """Keep the copy of the log fresh, and see a line trial to its end."""
        while True:
            if self.trial_left_s or self.store["modbus.fallback"]:
                with borrowed("app.modbus.line_trial") as trial:
                    while trial.goes_on(self):
                        await self._tick()
                trial = None  # or this frame would keep the module
            await self._tick()

    async def _tick(self) -> None:
        self._copy_log()
        await asyncio.sleep_ms(_TICK_MS)

    def _copy_log(self) -> None:
        total = sum(self.controller.events.counts)
        if total != self._events_copied:
            with borrowed("app.modbus.log_copy") as log_copy:
                log_copy.refresh(self)
            self._events_copied = total


def _copy_float(source: "bytes | bytearray", at: int, out: bytearray) -> None:
    for byte in range(4):
        out[byte] = source[at + byte]


# Functions that the table names.


def relay_bits(channels: "list[Channel]") -> int:
    return channels[0].relay + 2 * channels[1].relay


def mantissa(channel: "Channel") -> int:
    both = decimal(channel)
    return 0xFFFF if both < 0 else both % 10000


def exponent(channel: "Channel") -> int:
    both = decimal(channel)
    return -0x8000 if both < 0 else both // 10000 - 64
