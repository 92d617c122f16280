"""Stands in for the converter while the wiring settings do not suit the chip."""


class Converter:
    def range_for(self, volts: float) -> "tuple[int, float, float, float]":
        return 0, 0.0, 3.0, 0.001

    def use_range(self, index: int, code: int) -> None:
        pass

    def read(self, index: int) -> "int | None":
        raise OSError
