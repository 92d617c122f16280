"""A PCF8574 or PCF8575. Written bytes set all its pins, and read ones give their levels.

A pin is either pulled low, or held high so weakly that it also serves as an input.
"""

from app.boards.latches import Latch

if False:  # types only
    from collections.abc import Callable

    from app.boards.i2c_bus import Bus


class Expander(Latch):
    """With `twin`, it is looked for at a second address too, which differs in those bits."""

    def __init__(self, bus: "Bus", address: int, width: int, twin: int) -> None:
        super().__init__(bus, address, b"\xff" * width)
        self.levels = bytearray(self.message)
        self._inverted = bytearray(width)
        self._twin = twin

    def output(self, number: int, inverted: bool) -> "Callable[[bool], object]":
        """What closes and releases the contact on this pin. It starts released."""
        at, mask = number >> 3, 1 << (number & 7)
        if inverted:
            self._inverted[at] |= mask
        else:
            self.message[at] &= ~mask

        def drive(closed: bool) -> None:
            others = self.message[at] & ~mask
            self.message[at] = others if bool(closed) == inverted else others | mask
            self.send()

        return drive

    def confirm(self) -> bool:
        if not (self.send() and self.bus.transfer(self.address, self.levels, True)):
            self.address ^= self._twin
            return False
        self._twin = 0
        for at in range(len(self.levels)):
            # A load that a high level switches on may well pull that level down.
            certain = self._inverted[at] | ~self.message[at]
            if (self.levels[at] ^ self.message[at]) & certain:
                return False
        return True


class Key:
    """A button between an expander's pin and ground. It reads like a `Pin`."""

    def __init__(self, expander: Expander, number: int) -> None:
        self._expander = expander
        self._number = number

    def value(self) -> int:
        if self._expander.failures:
            return 1
        return self._expander.levels[self._number >> 3] >> (self._number & 7) & 1
