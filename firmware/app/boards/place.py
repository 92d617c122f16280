"""Where an output or the button is: 27, "!27", "pcf8574:0x39:2" or "!pcf8575:0x22:0"."""

if False:  # types only
    from typing import Any

# In the order of `Hardware.outputs`.
OUTPUT_KEYS = (
    "pins.relay1",
    "pins.relay2",
    "pins.relay3",
    "pins.relay4",
    "pins.enable1",
    "pins.enable2",
    "pins.healthy",
)


class Place:
    """Raises ValueError for a value of no such form."""

    def __init__(self, value: "int | str") -> None:
        text = str(value).strip().lower()
        self.inverted = text.startswith("!")  # a low level closes the contact
        words = text[self.inverted :].split(":")
        self.number = int(words[-1])  # of the chip's pin, or the expander's
        self.width = self.address = 0  # of the expander, in bytes and on the bus
        if len(words) > 1:
            part, address, _ = words
            self.width = 1 + ("pcf8574", "pcf8575").index(part)
            self.address = int(address, 16 if address.startswith("0x") else 10)

    def value(self) -> "int | str":
        """The one way to write it. A plain pin is a number, which every release can read."""
        mark = "!" if self.inverted else ""
        if self.width:
            return f"{mark}pcf{8573 + self.width}:0x{self.address:02x}:{self.number}"
        return mark + str(self.number) if mark else self.number


def uses_i2c(values: "dict[str, Any]") -> bool:
    return (
        values["converter"] != "adc1"
        or values["analog.converter"] != "none"
        or values["display"] in ("ssd1306", "sh1106")
        or any(":" in str(values[key]) for key in OUTPUT_KEYS + ("pins.button",))
    )
