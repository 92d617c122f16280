"""Reads a sheet's two chosen columns back from its tape."""

from struct import unpack_from

from vacuum.table_file import CELL, CELL_BYTES, TableFileError

if False:  # types only
    from collections.abc import Iterator

    from vacuum.table_file.sheet import Sheet

    # A column's slot, the marks that are decimal ones in it, and whether it may group thousands.
    Choice = tuple[int, str, bool]


class Pairs:
    """Gives (line, signal, pressure) for each row, as often as it is iterated over."""

    def __init__(self, sheet: "Sheet", signal: "Choice", pressure: "Choice") -> None:
        self._tape, self._start = sheet.tape, sheet.forgotten * CELL_BYTES
        self._signal, self._pressure = signal, pressure

    def __iter__(self) -> "Iterator[tuple[int, float, float]]":
        self._tape.seek(self._start)
        signal = pressure = None
        while piece := self._tape.read(16 * CELL_BYTES):
            for at in range(0, len(piece), CELL_BYTES):
                line, slot, mark, value = unpack_from(CELL, piece, at)
                if slot == self._signal[0]:
                    signal = _settled(value, chr(mark), self._signal, line) if mark else value
                elif slot == self._pressure[0]:
                    pressure = _settled(value, chr(mark), self._pressure, line) if mark else value
                if signal is not None and pressure is not None:
                    yield line, signal, pressure
                    signal = pressure = None


def _settled(value: float, mark: str, column: "Choice", line: int) -> float:
    """A number such as 1,234, by the decimal mark that the file uses elsewhere."""
    _, decimal_marks, may_group = column
    if mark == decimal_marks:
        return value
    if len(decimal_marks) == 1 and may_group:
        return float(b"%.6g" % (value * 1000))
    plain = f"{value:.3f}"
    written, grouped = plain.replace(".", mark), plain.replace(".", "")
    raise TableFileError(f'"{written}" is ambiguous. Write {grouped} or {written}0', line)
