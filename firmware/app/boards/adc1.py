"""The ESP32's own ADC1, at 11 dB attenuation."""

if False:  # types only
    from machine import ADC


class Converter:
    def __init__(self, adcs: "list[ADC]") -> None:
        self._adcs = adcs

    def range_for(self, volts: float) -> "tuple[int, float, float, float]":
        """(0, lowest good input, highest, one step). Ground reads about 0.14 V, like a signal."""
        return 0, 0.15, 3.0, 0.001

    def use_range(self, index: int, code: int) -> None:
        pass

    def read(self, index: int) -> "int | None":
        """This head's input in microvolts. Raises OSError."""
        adc = self._adcs[index]
        return (adc.read_uv() + adc.read_uv() + adc.read_uv() + adc.read_uv()) >> 2
