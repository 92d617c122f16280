"""The analog output: volts = 6.8 + 0.6 * log10(mbar), as a wide-range head sends it."""

from app.measure.reading import OVER, UNBOUNDED
from vacuum.kernel import multiply

if False:  # types only
    from collections.abc import Callable

    from app.measure.reading import Reading

_AT_1_MBAR_MV = 6800
_PER_LEVEL = 184_953  # 600 mV a decade, times 256, as a factor of `vacuum.fixed`
_FAULT_MV = 0
_OVER_MV = 10_000
# Between these a signal is a pressure: 1.5e-11 to 1e5 mbar.
_LOWEST_MV = 300
_HIGHEST_MV = 9800


class Analog:
    def __init__(self, output: "Callable[[int], object]") -> None:
        self.source: Reading | None = None
        self._output = output

    def tick(self) -> None:
        self._output(millivolts(self.source) if self.source else _FAULT_MV)


def millivolts(reading: "Reading") -> int:
    status, level, least, most = reading.status, reading.level, reading.least, reading.most
    if least == -UNBOUNDED and most == UNBOUNDED:
        return _FAULT_MV
    signal: int = _AT_1_MBAR_MV + (multiply(level, _PER_LEVEL) + 128 >> 8)
    if status == OVER or signal > _HIGHEST_MV:
        return _OVER_MV
    return signal if signal >= _LOWEST_MV else _FAULT_MV
