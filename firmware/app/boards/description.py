"""What is known of a chip and of a board. `app.boards.catalogue` has the entries."""

if False:  # types only
    from collections.abc import Sequence
    from typing import Any


class Chip:
    """A chip with one of MicroPython's stock builds, since the build decides which pins exist."""

    def __init__(
        self,
        name: str,
        label: str,
        image_id: int,
        plain_board: str,
        quiet: "Sequence[int]",
        noisy: "Sequence[int]",
        inputs: "Sequence[int]",
        adc1: "Sequence[int]",
        never_pulled_up: "Sequence[int]",
        builds: "Sequence[str]" = (),
        image_offset: int = 0,
        native_usb: bool = False,
    ) -> None:
        self.name = name
        self.label = label
        self.image_id = image_id  # in the header of an ESP image; the same for a family
        self.plain_board = plain_board  # the circuit to build around this chip
        self.quiet = quiet  # pins that stay still while the chip boots
        self.noisy = noisy  # pins that go high then, which would click a relay or jam the bus
        self.inputs = inputs  # pins that only read
        self.adc1 = adc1
        self.never_pulled_up = never_pulled_up  # or the chip would not boot, or not be flashed
        # For the host alone:
        self.builds = builds  # the recommended one first
        self.image_offset = image_offset
        self.native_usb = native_usb  # the console's port vanishes at a reset


class Board:
    def __init__(
        self,
        name: str,
        label: str,
        chip: str,
        settings: "dict[str, Any]",
        taken: "Sequence[int]" = (),
        held_high: "Sequence[int]" = (),
        console: "Sequence[int]" = (),
        st7789: "Sequence[int]" = (),
        w5500: "Sequence[int]" = (),
        twin: int = 0,
        summary: str = "",
        terminals: "Sequence[tuple[str, int | str]]" = (),
    ) -> None:
        self.name = name
        self.label = label
        self.chip = chip
        self.settings = settings  # what choosing it sets, where that differs from `diy`
        self.taken = taken  # pins that are wired to parts which the firmware does not use
        self.held_high = held_high  # the chip selects of such parts
        self.console = console  # TX and RX to move UART0 to, if the board uses its pins
        self.st7789 = st7789  # SCK, MOSI, CS, DC, reset, backlight
        self.w5500 = w5500  # SCK, MOSI, MISO, CS, interrupt, reset
        self.twin = twin  # address bits that differ between the expanders of two batches
        # For the host alone:
        self.summary = summary
        self.terminals = terminals  # each output's marking, and the setting's value for it
