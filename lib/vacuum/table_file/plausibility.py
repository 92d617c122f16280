"""Checks what had to be guessed about a file, because no header says it."""

from vacuum import level
from vacuum.table_file import ADD_HEADER, TableFileError

if False:  # types only
    from vacuum.table import Table


def check(table: "Table", guesses: "list[str]") -> None:
    """Raises TableFileError if one of the guesses ("order", "mV", "mbar") is probably wrong."""
    if cause := _doubt(table, guesses):
        raise TableFileError(f"{cause}. {ADD_HEADER}")


def _doubt(table: "Table", guesses: "list[str]") -> str:
    # The outermost signals as they were written, from the least to the greatest.
    per_unit = 1e3 if "mV" in guesses else 1e6
    ends = [table.signals[at % len(table.signals)] for at in (0, 1, -2, -1)]
    ends += [] if table.zero is None else [table.zero]
    written = sorted(signal / per_unit for signal in set(ends))
    least, greatest = written[0], written[-1]
    top = level.to_mbar(table.levels[-1])

    if "order" in guesses:
        # Pressures span decades, and signals do not.
        signal_span = greatest / min([value for value in written if value > 0] or [1])
        pressure_span = top / table.pressure(0)
        if (signal_span >= 50 and signal_span > 10 * pressure_span) or (
            "mV" in guesses and top <= 15 and pressure_span < 99.9
        ):
            return "The first column looks like the pressure, and the second like the signal"
    if "mV" in guesses:
        if least >= 3 and greatest <= 22:
            return "The signal looks like milliamperes, which must be converted to volts"
        if round(greatest, 1) in (1023, 4095):
            return "The signal looks like a converter's counts, which must be converted to volts"
        if len(written) > 2 and written[-2] <= 15 and greatest > 4 * written[-2]:
            return f"Only the signal {greatest:g} is over 15: a typing error, unless all are in mV"
    if "mbar" in guesses:
        if top > 10000:
            return f"A pressure of {top:g} looks more like Pa or mTorr than mbar"
        if _has_only_760(table):
            return "A pressure of 760 looks like the atmosphere in Torr"
    return ""


def _has_only_760(table: "Table") -> bool:
    """Whether 760 stands out, and is not one of many steps between 700 and 800."""
    low, high = level.from_mbar(701), level.from_mbar(799)
    between = [its_level for its_level in table.levels if low < its_level < high]
    return len(between) == 1 and level.to_mbar(between[0]) == 760
