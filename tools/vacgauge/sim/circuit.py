"""The circuit board: turns what the chip does into contacts, pictures and volts."""

from typing import Any

from vacgauge.errors import UserError
from vacgauge.sim.board import layout
from vacgauge.sim.i2c_bus import Expander, I2cBus
from vacgauge.sim.memory import Memory
from vacgauge.sim.parts.dacs import Gp8403, Mcp4725
from vacgauge.sim.parts.oled import Sh1106
from vacgauge.sim.parts.picture import Picture
from vacgauge.sim.parts.st7789 import St7789
from vacgauge.sim.record import Record
from vacgauge.sim.wiring import DISPLAY_ADDRESS, OUTPUTS, Contact, Wiring

_FIRST_RELAYS = OUTPUTS[:2]


class Circuit:
    def __init__(self, memory: Memory, record: Record, wiring: Wiring) -> None:
        self._memory = memory
        self._record = record
        self.wiring = wiring
        self.i2c = I2cBus(memory)
        # As of the event in hand; shared memory may be further on.
        self.levels = [layout.FLOATING] * layout.PINS
        self.outputs = dict.fromkeys(OUTPUTS, False)
        self.closings = dict.fromkeys(OUTPUTS, 0)
        self._colour_display: St7789 | None = None
        self._powered = False

    def start(self, wiring: Wiring, us: int) -> None:
        """At each boot, since the wiring may follow the settings."""
        self.wiring, self._powered = wiring, True
        self.i2c.fit(wiring)
        self._colour_display = (self._colour_display or St7789()) if wiring.display_pins else None
        self.switch(us)

    def power_off(self, us: int) -> None:
        """Call it after the pins have been let go."""
        self._powered = False
        self.i2c.power_off()
        if self._colour_display:
            self._colour_display.power_on()
        self.switch(us)

    def is_closed(self, contact: Contact) -> bool:
        if contact.expander is None:
            return self.levels[contact.pin] == (layout.LOW if contact.low_closes else layout.HIGH)
        part = self.i2c.parts.get(contact.expander)
        if not isinstance(part, Expander) or self.i2c.is_removed(contact.expander):
            return False
        return self._powered and bool(part.latch >> contact.pin & 1) != contact.low_closes

    def switch(self, us: int) -> None:
        """Bring the contacts up to date, and record their edges."""
        for name, was_closed in self.outputs.items():
            contact = self.wiring.outputs.get(name)
            closed = contact is not None and self.is_closed(contact)
            if closed != was_closed:
                self.outputs[name] = closed
                self.closings[name] += closed
                self._record.add("output", us, name=name, level=closed)
                if name in _FIRST_RELAYS:
                    self._record.add("relay", us, channel=int(name[-1]), level=closed)

    def pin_changed(self, us: int, pin: int, level: int) -> None:
        was_high, high = self.levels[pin] == layout.HIGH, level == layout.HIGH
        self.levels[pin] = level
        if any(contact.same_place(Contact(pin)) for contact in self.wiring.outputs.values()):
            self.switch(us)
        elif high != was_high and pin == self.wiring.de:
            self._record.add("de", us, level=high)
        elif high != was_high and not self._is_display_strobe(pin):
            self._record.add("pin", us, pin=pin, level=high)
        pins = self.wiring.display_pins
        if self._colour_display and pins and pin == pins.reset and level == layout.LOW:
            self._colour_display.reset()

    def _is_display_strobe(self, pin: int) -> bool:
        """Their edges would push everything else out of the record."""
        pins = self.wiring.display_pins
        return pins is not None and pin in (pins.cs, pins.dc)

    def spi_written(self, data: bytes) -> None:
        display, pins, levels = self._colour_display, self.wiring.display_pins, self.levels
        if not display or not pins or levels[pins.cs] != layout.LOW:
            return
        # A part whose select is not held may answer on the same bus.
        if levels[pins.reset] == layout.LOW or self.pins_not_held():
            return
        if levels[pins.dc] == layout.HIGH:
            display.data(data)
        else:
            for code in data:
                display.command(code)

    def pins_not_held(self) -> list[int]:
        return [pin for pin in self.wiring.held_high if self.levels[pin] != layout.HIGH]

    def press(self, key: int) -> None:
        """Hold the key of that number, from 1; 0 lets go."""
        keys, words = self.wiring.keys, self._memory.words
        words[layout.KEY_PIN] = keys.pin if key and keys.pin is not None else -1
        if keys.ladder_volts:
            words[layout.LADDER_UV] = round(keys.ladder_volts[key - 1] * 1e6) if key else 0
        if keys.expander is not None:
            self.i2c.pull_low(keys.expander, 1 << keys.bits[key - 1] if key else 0)

    def picture(self) -> Picture:
        if self._colour_display and (pins := self.wiring.display_pins):
            return self._colour_display.picture(self.levels[pins.light] == layout.HIGH)
        display = self.i2c.parts.get(DISPLAY_ADDRESS)
        if not isinstance(display, Sh1106):
            raise UserError("this board has no display")
        return display.picture().turned() if self.wiring.display_upside_down else display.picture()

    def _analog_volts(self) -> list[float]:
        return [
            volts if self._powered and not self.i2c.is_removed(address) else 0.0
            for address, part in self.i2c.parts.items()
            if isinstance(part, Mcp4725 | Gp8403)
            for volts in part.volts()
        ]

    def describe(self) -> dict[str, Any]:
        return {
            "outputs": dict(self.outputs),
            "output_closings": dict(self.closings),
            "relays": [self.outputs[name] for name in _FIRST_RELAYS],
            "relay_closings": [self.closings[name] for name in _FIRST_RELAYS],
            "terminals": [self.is_closed(contact) for contact in self.wiring.terminals],
            "analog_volts": self._analog_volts(),
            "pins_high": [pin for pin, level in enumerate(self.levels) if level == layout.HIGH],
            "pins_not_held": self.pins_not_held(),
        }
