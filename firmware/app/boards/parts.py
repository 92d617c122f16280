"""The board's parts, as `app.boards.hardware` has built them."""

if False:  # types only
    from collections.abc import Callable, Sequence
    from typing import Any

    from machine import UART, Pin, Timer

    from app.boards import adc1, ads1115, expander, no_converter, oled, st7789


class Hardware:
    uart: "UART"
    uart_pins: "dict[str, Any]"
    de: "Pin | None"
    bus_timer: "Timer"
    measure_timer: "Timer"
    converter: "ads1115.Converter | adc1.Converter | no_converter.Converter"
    button: "Pin | expander.Key | None"  # reads 0 while it is pressed
    # Relays 1 to 4, enable 1 and 2, healthy. Each takes "closed", allocates nothing, never raises.
    outputs: "list[Callable[[bool], object] | None]"
    analog: "Callable[[int], None] | None"  # takes millivolts, 0 to 10,000
    display: "oled.Display | st7789.Display | None"
    ethernet: "Sequence[int]"  # the W5500's pins, if it is in use
    refresh: "Callable[[], bool] | None"
    sound: bool  # every output in the settings can be driven

    def tick(self) -> None:
        """Call every 50 ms from a task."""
        if self.refresh:
            self.sound = self.refresh()
