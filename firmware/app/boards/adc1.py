"""The ESP32's own ADC1, at 11 dB attenuation."""

if False:  # types only
    from machine import ADC


class Converter:
    def __init__(self, adcs: "list[ADC]") -> None:
        self._adcs = adcs

    def select_range(self, index: int, volts: float) -> "tuple[float, float, float]":
        """(lowest good input, highest, one step). Ground reads as about 0.14 V, like a signal."""
        return 0.15, 3.0, 0.001

    def read(self, index: int) -> "int | None":
        """This head's input in microvolts. Raises OSError."""
        adc = self._adcs[index]
        return (adc.read_uv() + adc.read_uv() + adc.read_uv() + adc.read_uv()) >> 2
