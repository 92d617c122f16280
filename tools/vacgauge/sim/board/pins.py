"""machine.Pin. Levels lie in shared memory, so only a power cut drops them."""

from . import layout
from .clock import now
from .host import config, emit, shared, wiring, words
from .interrupts import mask, unmask
from .layout import FLOATING, HIGH, LOW, PIN_LEVELS, PIN_MODES

_OUTPUT, _OPEN_DRAIN = 2, 4
PERIPHERAL = 8
"""The mode of a pin that hardware I2C or SPI has. Giving the pin a mode takes it away again."""

_rules = config["pins"]
_scl, _sda = wiring["scl"], wiring["sda"]


def number_of(pin: "Pin | int", output: bool = False) -> int:
    number = pin._number if isinstance(pin, Pin) else pin
    if number in _rules["flash"]:
        # The chip accepts these, and crashes.
        raise ValueError(f"pin {number} is wired to the flash")
    if not isinstance(number, int) or number not in _pins:
        raise ValueError("invalid pin")
    if output and number in _rules["input_only"]:
        raise ValueError("pin can only be input")
    return number


def set_mode(number: int, mode: int, value: object = None) -> None:
    _pins[number].init(mode, value=value)


def both_have(mode: int, first: int, second: int) -> bool:
    return shared[PIN_MODES + first] == shared[PIN_MODES + second] == mode


def _is_pulled_low(number: int) -> bool:
    if number == _sda:
        return bool(words[layout.I2C_STUCK] or words[layout.SDA_HELD_CLOCKS])
    return bool(words[layout.I2C_STUCK]) if number == _scl else number == words[layout.KEY_PIN]


class Pin:
    IN = 1
    OUT = 3
    OPEN_DRAIN = 7
    PULL_DOWN = 1
    PULL_UP = 2

    _number: int
    _latch: int
    _pull: "int | None"

    def __new__(cls, id: "Pin | int", *args: object, **settings: object) -> "Pin":
        return _pins[number_of(id)]

    def __init__(
        self,
        id: "Pin | int",
        mode: "int | None" = None,
        pull: "int | None" = -1,
        *,
        value: object = None,
    ) -> None:
        self.init(mode, pull, value=value)

    def init(
        self, mode: "int | None" = None, pull: "int | None" = -1, *, value: object = None
    ) -> None:
        if mode is not None:
            shared[PIN_MODES + number_of(self, bool(mode & _OUTPUT))] = mode
        if pull != -1 and self._number not in _rules["input_only"]:
            self._pull = pull
        self.value(self._latch if value is None else value)

    def value(self, level: object = Ellipsis) -> "int | None":
        if level is Ellipsis:
            return self._read()
        mask()
        try:
            self._latch = 1 if level else 0
            self._drive()
        finally:
            unmask()
        return None

    __call__ = value

    def _read(self) -> int:
        driven = shared[PIN_LEVELS + self._number]
        if driven == LOW or _is_pulled_low(self._number):
            return 0
        return int(
            driven == HIGH or self._pull == Pin.PULL_UP or self._number in wiring["pull_ups"]
        )

    def _drive(self) -> None:
        number = self._number
        mode = shared[PIN_MODES + number]
        level = FLOATING
        if mode & _OUTPUT and not (self._latch and mode & _OPEN_DRAIN):
            level = HIGH if self._latch else LOW
        if level != shared[PIN_LEVELS + number]:
            shared[PIN_LEVELS + number] = level
            emit(layout.PIN_EDGE, now(), number * 4 + level)
            if number == _scl and level == LOW and words[layout.SDA_HELD_CLOCKS]:
                words[layout.SDA_HELD_CLOCKS] -= 1

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def __repr__(self) -> str:
        return f"Pin({self._number})"


def _make(number: int) -> Pin:
    pin = object.__new__(Pin)
    pin._number = number
    pin._latch = int(shared[PIN_LEVELS + number] == HIGH)
    pin._pull = None
    return pin


# Made now, since on the chip they take no heap.
_pins = {number: _make(number) for number in _rules["usable"]}
