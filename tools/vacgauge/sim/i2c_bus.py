"""The supervisor's side of the I2C bus: the parts' conditions, and what is written to them."""

from collections.abc import Callable

from vacgauge.sim.board import layout
from vacgauge.sim.memory import Memory
from vacgauge.sim.parts.dacs import Gp8403, Mcp4725
from vacgauge.sim.parts.oled import Sh1106, Ssd1306
from vacgauge.sim.wiring import DISPLAY_ADDRESS, EXPANDER_BYTES, Wiring

_ADDRESSES = range(128)


class Expander:
    """A PCF8574 or PCF8575. The interpreter keeps the copy of the latch that is read back."""

    def __init__(self, width: int) -> None:
        self._width = width
        self.power_on()

    def power_on(self) -> None:
        self.latch = 0xFFFF

    def write(self, data: bytes) -> None:
        if end := len(data) - len(data) % self._width:
            self.latch = int.from_bytes(data[end - self._width : end], "little")

    def reply(self) -> bytes:
        return self.latch.to_bytes(2, "little")


Part = Expander | Sh1106 | Mcp4725 | Gp8403
_MODELS: dict[str, Callable[[], Part]] = {
    "ssd1306": Ssd1306,
    "sh1106": Sh1106,
    "mcp4725": Mcp4725,
    "gp8403": Gp8403,
}


def _entry(address: int) -> int:
    return layout.PARTS + address * layout.PART_SIZE


class I2cBus:
    def __init__(self, memory: Memory) -> None:
        self._bytes, self._words = memory.bytes, memory.words
        self.parts: dict[int, Part] = {}
        self.shorted = False
        self._kinds: dict[int, str] = {}
        self._incoming = b""

    def fit(self, wiring: Wiring) -> None:
        """A part that was there before keeps its state, as it does through a reset."""
        kinds = dict(wiring.expanders)
        if wiring.dac:
            kinds[wiring.dac.address] = wiring.dac.kind
        if wiring.display in _MODELS:
            kinds[DISPLAY_ADDRESS] = wiring.display
        for address, _ in self._kinds.items() - kinds.items():
            self.set_condition(address, layout.OK)
            del self.parts[address]
        for address, kind in kinds.items() - self._kinds.items():
            width = EXPANDER_BYTES.get(kind)
            self.parts[address] = Expander(width) if width else _MODELS[kind]()
            self._publish(address)
        self._kinds, self._incoming = kinds, b""

    def power_off(self) -> None:
        self._words[layout.SDA_HELD_CLOCKS] = 0
        for address, part in self.parts.items():
            part.power_on()
            self._publish(address)

    def _publish(self, address: int) -> None:
        at = _entry(address) + layout.PART_REPLY
        size = layout.PART_REPLY_SIZE
        self._bytes[at : at + size] = self.parts[address].reply().ljust(size, b"\xff")

    def written(self, address: int, data: bytes, more: bool) -> None:
        self._incoming += data
        if more:
            return
        data, self._incoming = self._incoming, b""
        if (part := self.parts.get(address)) and not self.is_removed(address):
            part.write(data)
            if not isinstance(part, Expander):
                self._publish(address)

    def is_removed(self, address: int) -> bool:
        return self._bytes[_entry(address)] == layout.REMOVED

    def set_condition(self, address: int, condition: int) -> None:
        self._bytes[_entry(address)] = condition
        if condition == layout.REMOVED:
            self.parts[address].power_on()
            self._publish(address)
        self.settle()

    def settle(self) -> None:
        """One part that is stuck holds the whole bus."""
        conditions = [self._words[layout.CONVERTER], *(self._bytes[_entry(a)] for a in _ADDRESSES)]
        self._words[layout.I2C_STUCK] = self.shorted or layout.STUCK in conditions

    def pull_low(self, address: int, bits: int) -> None:
        self._bytes[_entry(address) + layout.PART_PULLED_LOW] = bits
