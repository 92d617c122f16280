"""machine.SPI. What is sent on the display's pins goes to the supervisor; nothing answers."""

from . import host, interrupts, layout, pins
from .clock import now
from .host import config, wiring
from .interrupts import mask, unmask

if False:  # types only
    from typing import Any

_SET_UP_US = 20


class SPI:
    MSB = 0
    LSB = 1

    _pins: "list[int | None]"  # SCK, MOSI, MISO
    _hertz: int
    _first_bit: int
    _open: bool

    def __new__(cls, id: int, *args: "Any", **settings: "Any") -> "SPI":
        if id not in (1, 2):
            raise ValueError(f"SPI({id}) doesn't exist")
        return _buses[id - 1]

    def __init__(self, id: int, *args: "Any", **settings: "Any") -> None:
        self.init(*args, **settings)

    def init(
        self,
        baudrate: int = 0,
        *,
        polarity: int = 0,
        phase: int = 0,
        bits: int = 8,
        firstbit: int = 0,
        sck: "Any" = Ellipsis,
        mosi: "Any" = Ellipsis,
        miso: "Any" = Ellipsis,
    ) -> None:
        for index, pin in enumerate((sck, mosi, miso)):
            # A pin that is not named is the default one, which the bus takes all the same.
            pin = self._pins[index] if pin is Ellipsis else pin
            if pin is not None:
                pin = pins.number_of(pin, index < 2)
                pins.set_mode(pin, pins.PERIPHERAL)
            self._pins[index] = pin
        self._hertz = min(baudrate, 80_000_000) or self._hertz
        self._first_bit = firstbit
        self._open = True

    def deinit(self) -> None:
        self._open = False

    def _reaches_display(self) -> bool:
        sck, mosi = wiring["spi"]
        if sck is None or self._pins[0] != sck or self._pins[1] != mosi or self._first_bit:
            return False
        return pins.both_have(pins.PERIPHERAL, sck, mosi)

    def write(self, buffer: "Any") -> None:
        if not self._open:
            raise OSError("transfer on deinitialized SPI")
        mask()
        try:
            started, sent = now(), 0
            while size := host.stage(buffer, sent, layout.BURST):
                if self._reaches_display():
                    host.emit(layout.SPI_WRITE, started, 0, size)
                sent += size
            interrupts.spend(_SET_UP_US + sent * 800 // max(1, self._hertz // 10_000), started)
        finally:
            unmask()

    def write_readinto(self, buffer: "Any", reply: "Any") -> None:
        self.write(buffer)
        for index in range(len(reply)):
            reply[index] = 0

    def readinto(self, reply: "Any", write: int = 0) -> None:
        for index in range(len(reply)):
            reply[index] = write
        self.write_readinto(reply, reply)

    def read(self, size: int, write: int = 0) -> bytes:
        reply = bytearray(size)
        self.readinto(reply, write)
        return bytes(reply)


def _make(default_pins: "list[int | None]") -> SPI:
    bus = object.__new__(SPI)
    bus._pins, bus._hertz, bus._first_bit, bus._open = default_pins, 500_000, 0, False
    return bus


_buses = [_make(default_pins) for default_pins in config["pins"]["spi"]]
