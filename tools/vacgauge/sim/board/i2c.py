"""machine.I2C and machine.SoftI2C, and the parts that have to answer at once.

Whatever is written to an expander, a display or a DAC is passed on to the supervisor.
"""

from micropython import RingIO

from . import interrupts, layout, pins
from .analog import Ads1115
from .clock import now
from .host import config, emit, old_release, outside_heap, shared, stage, wiring, words
from .interrupts import mask, unmask
from .layout import CHIP_TIME, COUNT_MASK, I2C_STUCK, I2C_TRANSFERS, PIN_MODES, SDA_HELD_CLOCKS

if False:  # types only
    from typing import Any

_ENODEV, _ETIMEDOUT = 19, 116
_LONGEST = 4096
_pieces: "Any" = RingIO(outside_heap(_LONGEST + 2))
_joined = outside_heap(_LONGEST + 1)
_register = bytearray(1)
_SCL, _SDA = wiring["scl"], wiring["sda"]


class _Part:
    """One that the supervisor models. It reads as what that has put in shared memory."""

    def __init__(self, address: int, width: int = 0) -> None:
        self._address = address
        self._entry = layout.PARTS + address * layout.PART_SIZE
        self._width = width

    def answers(self) -> bool:
        return shared[self._entry] in (layout.OK, layout.FROZEN)

    def write(self, data: "Any", size: int) -> None:
        if shared[self._entry] != layout.OK:
            return
        self._take(data, size)
        sent = 0
        while sent < size:
            piece = stage(data, sent, min(layout.BURST, size - sent))
            sent += piece
            emit(layout.I2C_WRITE, now(), self._address * 2 + (sent < size), piece)

    def _take(self, data: "Any", size: int) -> None:
        pass

    def readinto(self, reply: "Any") -> None:
        for index in range(len(reply)):
            reply[index] = shared[self._entry + layout.PART_REPLY + index % layout.PART_REPLY_SIZE]


class _Expander(_Part):
    """A PCF8574 or PCF8575. Its reply is its latch, less the pins that a key pulls low."""

    def _take(self, data: "Any", size: int) -> None:
        for index in range(size - size % self._width):
            shared[self._entry + layout.PART_REPLY + index % self._width] = data[index]

    def readinto(self, reply: "Any") -> None:
        for index in range(len(reply)):
            port = self._entry + index % self._width
            reply[index] = shared[port + layout.PART_REPLY] & ~shared[port + layout.PART_PULLED_LOW]


_parts: "dict[int, Any]" = {address: _Part(address) for address in wiring["parts"]}
_parts.update({address: _Expander(address, width) for address, width in wiring["expanders"]})
_parts.update({address: Ads1115(heads) for address, heads in wiring["converters"]})


class _Bus:
    _MODE = pins.PERIPHERAL
    _scl: int
    _sda: int
    _hertz: int
    _timeout_us: int

    def _set_up(self, scl: "Any", sda: "Any", hertz: int, timeout_us: int) -> None:
        self._scl, self._sda = pins.number_of(scl, True), pins.number_of(sda, True)
        self._hertz, self._timeout_us = hertz, timeout_us
        self._wired = self._scl == _SCL and self._sda == _SDA
        pins.set_mode(self._scl, self._MODE, 1)
        pins.set_mode(self._sda, self._MODE, 1)
        if self._wired:
            words[layout.I2C_HERTZ] = hertz

    def _fail_on_held_line(self, size: int) -> None:
        # The older driver waits 100 ms for each byte, whatever the timeout.
        interrupts.block(100_000 * min(4, 1 + size) if old_release else self._timeout_us)
        raise OSError(_ETIMEDOUT)

    def _allocate(self, size: int) -> None:
        """From 1.29, the driver copies several buffers into one on the heap."""
        if not old_release:
            bytearray(size)

    def _clock_out(self, size: int) -> None:
        interrupts.spend((9 * size + 2) * 1000 // max(1, self._hertz // 1000))

    def _transfer(self, address: int, data: "Any", size: int, reply: "Any") -> int:
        """Send `size` bytes, and then fill `reply` unless it is None. Mask callbacks first."""
        words[I2C_TRANSFERS] = (words[I2C_TRANSFERS] + 1) & COUNT_MASK
        part = None
        if self._wired and shared[PIN_MODES + _SCL] == shared[PIN_MODES + _SDA] == self._MODE:
            if words[I2C_STUCK] or words[SDA_HELD_CLOCKS]:
                self._fail_on_held_line(size + len(reply or b""))
            part = _parts.get(address)
        if part is None or not part.answers():
            self._clock_out(1)
            raise OSError(_ENODEV)
        if words[CHIP_TIME]:
            # A read after a write sends the address again.
            self._clock_out(1 + size + (0 if reply is None else len(reply) + bool(size)))
        if size:
            part.write(data, size)
        if reply is not None:
            part.readinto(reply)
        return size

    def _send_pieces(self, address: int) -> int:
        size = _pieces.readinto(_joined) or 0
        if size > _LONGEST:
            raise ValueError(f"the virtual bus joins {_LONGEST} bytes at most")
        self._allocate(size)
        return self._transfer(address, _joined, size, None)

    def scan(self) -> "list[int]":
        found = []
        for address in range(0x08, 0x78):
            try:
                self.writeto(address, b"")
                found.append(address)
            except OSError:
                pass
        return found

    def writeto(self, address: int, buffer: "Any", stop: bool = True) -> int:
        mask()
        try:
            return self._transfer(address, buffer, len(buffer), None)
        finally:
            unmask()

    def writevto(self, address: int, buffers: "Any", stop: bool = True) -> int:
        mask()
        try:
            if len(buffers) == 1:
                return self.writeto(address, buffers[0])
            for buffer in buffers:
                _pieces.write(buffer)
            return self._send_pieces(address)
        finally:
            unmask()

    def writeto_mem(self, address: int, register: int, buffer: "Any") -> None:
        mask()
        try:
            _register[0] = register & 255
            _pieces.write(_register)
            _pieces.write(buffer)
            self._send_pieces(address)
        finally:
            unmask()

    def readfrom_into(self, address: int, buffer: "Any", stop: bool = True) -> None:
        mask()
        try:
            self._transfer(address, None, 0, buffer)
        finally:
            unmask()

    def readfrom_mem_into(self, address: int, register: int, buffer: "Any") -> None:
        mask()
        try:
            _register[0] = register & 255
            self._transfer(address, _register, 1, buffer)
        finally:
            unmask()

    def readfrom(self, address: int, size: int, stop: bool = True) -> bytes:
        buffer = bytearray(size)
        self.readfrom_into(address, buffer)
        return bytes(buffer)

    def readfrom_mem(self, address: int, register: int, size: int) -> bytes:
        buffer = bytearray(size)
        self.readfrom_mem_into(address, register, buffer)
        return bytes(buffer)


class I2C(_Bus):
    def __new__(cls, id: int = 0, **settings: "Any") -> "I2C":
        if id not in (0, 1):
            raise ValueError(f"I2C({id}) doesn't exist")
        return _buses[id]

    def __init__(
        self, id: int = 0, *, scl: "Any" = None, sda: "Any" = None, freq: int = 0, timeout: int = 0
    ) -> None:
        scl, sda = self._scl if scl is None else scl, self._sda if sda is None else sda
        self._set_up(scl, sda, freq or self._hertz, timeout or self._timeout_us)


class SoftI2C(_Bus):
    _MODE = pins.Pin.OPEN_DRAIN

    def __init__(self, scl: "Any", sda: "Any", *, freq: int = 400_000, timeout: int = 50_000):
        self._set_up(scl, sda, freq, timeout)
        if self._wired and words[I2C_STUCK]:
            interrupts.block(timeout)  # it begins with a stop condition

    init = __init__

    def _fail_on_held_line(self, size: int) -> None:
        if words[I2C_STUCK]:
            interrupts.block(self._timeout_us)
            raise OSError(_ETIMEDOUT)
        # The address is lost, but its clocks free the line.
        words[SDA_HELD_CLOCKS] = 0
        raise OSError(_ENODEV)

    def _allocate(self, size: int) -> None:
        pass


def _make(scl: int, sda: int) -> I2C:
    bus = object.__new__(I2C)
    bus._scl, bus._sda, bus._hertz, bus._timeout_us = scl, sda, 400_000, 50_000
    return bus


_buses = [_make(scl, sda) for scl, sda in config["pins"]["i2c"]]
