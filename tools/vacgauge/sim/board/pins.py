"""machine.Pin of the classic ESP32. Levels lie in shared memory, so only a power cut drops them."""

from .clock import now
from .host import emit, shared, wiring, words
from .interrupts import mask, unmask
from .layout import BUTTON, PIN_EDGE, PIN_LEVELS, PIN_MODES, PINS

_OUTPUT = 2
_ABSENT = (24, 28, 29, 30, 31)
_FIRST_INPUT_ONLY = 34
_pins: "dict[int, Pin]" = {}


def number_of(pin: "Pin | int", output: bool = False) -> int:
    number = pin._number if isinstance(pin, Pin) else pin
    if not isinstance(number, int) or not 0 <= number < PINS or number in _ABSENT:
        raise ValueError("invalid pin")
    if 6 <= number <= 11:
        # The chip accepts these, and crashes.
        raise ValueError(f"pin {number} is wired to the flash")
    if output and number >= _FIRST_INPUT_ONLY:
        raise ValueError("pin can only be input")
    return number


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
        number = number_of(id)
        if number not in _pins:
            pin = _pins[number] = object.__new__(cls)
            pin._number = number
            pin._latch = shared[PIN_LEVELS + number]
            pin._pull = None
        return _pins[number]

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
        if pull != -1 and self._number < _FIRST_INPUT_ONLY:
            self._pull = pull
        self.value(self._latch if value is None else value)

    def value(self, level: object = Ellipsis) -> "int | None":
        number = self._number
        driven = shared[PIN_MODES + number] & _OUTPUT
        if level is Ellipsis:
            if number == wiring["button"] and words[BUTTON]:
                return 0
            return self._latch if driven else int(self._pull == Pin.PULL_UP)
        mask()
        try:
            self._latch = 1 if level else 0
            high = self._latch if driven else 0
            if high != shared[PIN_LEVELS + number]:
                shared[PIN_LEVELS + number] = high
                emit(PIN_EDGE, now(), number * 2 + high)
        finally:
            unmask()
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def __repr__(self) -> str:
        return f"Pin({self._number})"
