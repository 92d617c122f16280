"""Whether a board and a chip can be wired as the settings say, and if not, why."""

from app.boards import lookup
from app.boards.place import OUTPUT_KEYS, Place, uses_i2c
from app.errors import Refusal

if False:  # types only
    from collections.abc import Container, Sequence
    from typing import Any

    from app.boards.description import Board, Chip

    Values = dict[str, Any]

_DISPLAY_ADDRESS = 0x3C
_USES = {
    "pins.sda": "I2C SDA",
    "pins.scl": "I2C SCL",
    "pins.adc1": "the input of head 1",
    "pins.adc2": "the input of head 2",
    "pins.rx": "RS-485 RX",
    "pins.tx": "RS-485 TX",
    "pins.de": "RS-485 DE",
    "pins.button": "the button",
    "pins.relay1": "relay 1",
    "pins.relay2": "relay 2",
    "pins.relay3": "relay 3",
    "pins.relay4": "relay 4",
    "pins.enable1": "the enable output of head 1",
    "pins.enable2": "the enable output of head 2",
    "pins.healthy": "the healthy contact",
}


def judge(values: "Values", chip: "Chip", changed: "Container[str]" = ()) -> None:
    """Raise Refusal unless the board and this chip can be wired so."""
    board = lookup.board_named(values["board"])
    own = lookup.chip_named(board.chip)
    if own.image_id != chip.image_id:
        raise Refusal(
            f'The board "{board.label}" has an {own.label}, but this chip is an {chip.label}',
            key="board",
        )
    if values["converter"] == "ads1115-single" and values["ch1.input"] == values["ch2.input"]:
        key = "ch1.input" if "ch1.input" in changed else "ch2.input"
        raise Refusal("The two heads cannot share one input of the converter", key=key)
    _judge_analog(values["analog.converter"], values["analog.address"])

    users = _fixed_users(values, board)
    widths: dict[int, int] = {}
    # Changed keys come last, so that a refusal names one of them.
    for key in sorted(_keys_in_use(values), key=lambda key: key in changed):
        place = place_of(key, values[key])
        address = place.address | board.twin if place.width else 0
        if place.width:
            _judge_expander(key, place, values, widths.setdefault(address, place.width))
        else:
            _judge_pin(key, place, chip)
        spot = address << 8 | place.number
        if spot in users:
            raise _refusal(key, place, f"{users[spot]} has it")
        users[spot] = _USES[key]


def pins_for(key: str, chip: "Chip", inverted: bool = False) -> "list[int]":
    """The chip's pins that can do this setting's job."""
    if key in ("pins.adc1", "pins.adc2"):
        return list(chip.adc1)
    if key in OUTPUT_KEYS or key == "pins.de":
        return [pin for pin in chip.quiet if not (inverted and pin in chip.never_pulled_up)]
    # These idle high. Pin 2 may, since it only matters while the chip is being flashed.
    pins = [pin for pin in chip.quiet if pin == 2 or pin not in chip.never_pulled_up]
    pins += chip.noisy
    if key in ("pins.rx", "pins.button"):
        pins += chip.inputs
    return sorted(pins + [0] if key == "pins.button" else pins)


def _keys_in_use(values: "Values") -> "list[str]":
    idle: tuple[str, ...] = () if values["converter"] == "adc1" else ("pins.adc1", "pins.adc2")
    if not uses_i2c(values):
        idle = ("pins.sda", "pins.scl")
    return [key for key in _USES if key not in idle and values[key] is not None]


def _fixed_users(values: "Values", board: "Board") -> "dict[int, str]":
    users = {}
    for pins in (board.taken, board.held_high, board.console):
        for pin in pins:
            users[pin] = "another part of this board"
    if values["display"] == "st7789":
        _add_part(users, "display", "an ST7789 display", board.st7789, board)
    if values["ethernet"] != "none":
        _add_part(users, "ethernet", "a W5500 Ethernet chip", board.w5500, board)
    return users


def _add_part(
    users: "dict[int, str]", key: str, part: str, pins: "Sequence[int]", board: "Board"
) -> None:
    if not pins:
        raise Refusal(f'The board "{board.label}" has no pins for {part}', key=key)
    for pin in pins:
        users[pin] = part


def _judge_analog(part: str, address: "int | None") -> None:
    first = 0x60 if part == "mcp4725" else 0x58
    if part != "none" and address is not None and not first <= address < first + 8:
        words = f"The {part.upper()} has an I2C address from {first} to {first + 7}"
        raise Refusal(words, key="analog.address")


def _judge_pin(key: str, place: Place, chip: "Chip") -> None:
    pins = pins_for(key, chip, place.inverted)
    if place.number not in pins:
        choices = ", ".join(str(pin) for pin in pins)
        raise _refusal(key, place, f"on the {chip.label} it can have {choices}")


def _judge_expander(key: str, place: Place, values: "Values", width: int) -> None:
    if not 0 <= place.number < 8 * place.width:
        raise _refusal(key, place, f"its pins are 0 to {8 * place.width - 1}")
    if place.address & ~7 not in (0x20, 0x38)[: 3 - place.width]:
        raise _refusal(key, place, "its addresses are 0x20 to 0x27, and a PCF8574A's 0x38 to 0x3f")
    if place.width != width:
        raise _refusal(key, place, "another kind of expander has that address")
    if place.address == _DISPLAY_ADDRESS and values["display"] in ("ssd1306", "sh1106"):
        raise _refusal(key, place, "the display has that address")


def place_of(key: str, value: "int | str") -> Place:
    try:
        place = Place(value)
        if key != "pins.button" or not place.inverted:
            return place
    except ValueError:
        pass
    words = "The place of " + _USES[key] + " is a pin such as 27, or pcf8574:0x20:0 on an expander"
    if key != "pins.button":
        words += ", with ! in front if a low level closes the contact"
    raise Refusal(words, key=key)


def _refusal(key: str, place: Place, cause: str) -> Refusal:
    where = f" of the expander at 0x{place.address:02x}" if place.width else ""
    return Refusal(f"Pin {place.number}{where} cannot be {_USES[key]}: {cause}", key=key)
