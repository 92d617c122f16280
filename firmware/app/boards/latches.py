"""Parts on the I2C bus that hold an output: expanders, and the analog output's converter.

They keep what they were last sent, through a reset of the ESP32 too, and forget it when their
own supply dips. So each is sent its state again at every tick.
"""

from micropython import const

from app.event_codes import OUTPUT_FAULT

if False:  # types only
    from collections.abc import Callable

    from app.boards.i2c_bus import Bus
    from app.events import Events

_FAILURES_TO_FAULT = const(3)  # One disturbed transfer must not open the healthy contact.


class Latch:
    """A part, and the bytes that it should hold."""

    def __init__(self, bus: "Bus", address: int, message: bytes) -> None:
        self.bus = bus
        self.address = address
        self.message = bytearray(message)
        self.failures = _FAILURES_TO_FAULT - 1  # It has yet to show that it is there.

    def send(self) -> bool:
        return self.bus.transfer(self.address, self.message)

    def confirm(self) -> bool:
        """Send it its state again. False if it may hold another."""
        return self.send()


def refresher(latches: "list[Latch]", events: "Events") -> "Callable[[], bool]":
    """A function that sends each part its state, and tells whether all of them obey."""

    def refresh() -> bool:
        address = 0
        for latch in latches:
            latch.failures = 0 if latch.confirm() else min(latch.failures + 1, _FAILURES_TO_FAULT)
            if latch.failures == _FAILURES_TO_FAULT:
                address = latch.address
        events.set(OUTPUT_FAULT, address > 0, hex(address) if address else "")
        return not address

    return refresh
