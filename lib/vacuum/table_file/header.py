"""Finds out from a header which columns hold the signal and the pressure, and in what units."""

from vacuum.table_file import TableFileError

if False:  # types only
    # The number of cells, then the column and unit of the signal and of the pressure.
    Header = tuple[int, int, str, int, str]

# Each unit's name, followed by its spellings. Text, because it takes less heap than a dict.
_SIGNAL_UNITS = b",V v volt volts vdc ,mV mv mvolt mvolts millivolt millivolts ,uV uv microvolts "
_PRESSURE_UNITS = (
    b",mbar mbar mbars millibar millibars ,hPa hpa ,Pa pa pascal pascals ,kPa kpa ,bar bar "
    b",Torr torr mmhg ,mTorr mtorr millitorr micron microns "
)
_SIGNAL_NAMES = b" u signal voltage output vout spannung ausgang tension sortie "
_PRESSURE_NAMES = b" p pressure vacuum druck pression presion pressione "
# Taking such a column for volts or mbar would give a wrong table.
_NOT_READ = b" log lg ln ma kv counts adc atm psi psia inhg mpa ubar mm "


def pressure_unit(text: str) -> str:
    """The last pressure unit that the text names, or ""."""
    return _find(_words(text), _PRESSURE_UNITS)


def signal_unit(text: str) -> str:
    return _find(_words(text), _SIGNAL_UNITS)


def regroup(text: str) -> "list[str]":
    """The cells of a header that is aligned by spaces, and may have spaces within its cells."""
    cells = [cell.strip() for cell in text.split("  ") if cell.strip()]
    if len(cells) > 1:
        return cells
    cells, role, unit = [], 0, ""
    for word in text.split():
        # A word joins the cell before it, until that has its unit or another quantity begins.
        its_role, its_unit = _meaning(word)
        if cells and not unit and its_role in (0, role):
            cells[-1] += " " + word
        else:
            cells.append(word)
            role = its_role
        unit = its_unit
    return cells


def read(cells: "list[str]", line: int) -> "Header | None":
    """None if these cells are no header. A unit that is not given is ""."""
    meanings = {index: _meaning(cell) for index, cell in enumerate(cells) if cell}
    filled = sorted(meanings)
    if len(filled) == 2:
        # Beside a column with a unit, the other one needs no known name.
        for known, other in (filled, filled[::-1]):
            if meanings[known][1] and not meanings[other][0]:
                role = -meanings[known][0]
                meanings[other] = role, (signal_unit if role > 0 else pressure_unit)(cells[other])
    signals, pressures = (
        [(index, meanings[index][1]) for index in filled if meanings[index][0] == role]
        for role in (1, -1)
    )
    if not (signals and pressures):
        return None
    return (filled[-1] + 1,) + _choose(signals, cells, line) + _choose(pressures, cells, line)


def _choose(columns: "list[tuple[int, str]]", cells: "list[str]", line: int) -> "tuple[int, str]":
    """One quantity may be given in several units. Twice in one unit, it is two curves."""
    columns = [column for column in columns if column[1]] or columns
    index, unit = min(columns, key=lambda column: (column[1] != "mbar", column[0]))
    cell = cells[index]
    for other, its_unit in columns:
        if other != index and its_unit == unit:
            both = f'"{cell[:30]}" or "{cells[other][:30]}"'
            raise TableFileError(f"which column is meant, {both}? Keep only one", line)
    words = _words(cell)
    spaced = b" " + b" ".join(words)
    if (
        _has(words, _NOT_READ)
        or (unit and any(lone + unit.lower().encode() in spaced for lone in (b" m ", b" k ")))
        or any(scale in cell.lower() for scale in ("10^", "10-", "1e", "x10", "x 10"))
        or (not unit and ("(" in cell or "[" in cell))
    ):
        raise TableFileError(
            f'the unit of "{cell[:30]}" is not known. Use V or mV, and mbar, Pa or Torr', line
        )
    return index, unit


def _meaning(cell: str) -> "tuple[int, str]":
    """1 for the signal, -1 for the pressure, 0 for neither or both; and the unit, which decides."""
    words = _words(cell)
    signal, pressure = _find(words, _SIGNAL_UNITS), _find(words, _PRESSURE_UNITS)
    if signal or pressure:
        return bool(signal) - bool(pressure), signal or pressure
    return _has(words, _SIGNAL_NAMES) - _has(words, _PRESSURE_NAMES), ""


def _find(words: "list[bytes]", units: bytes) -> str:
    # The last word counts first: "V out (mV)" is in millivolts.
    for word in reversed(words):
        at = units.find(b" " + word + b" ")
        if at >= 0:
            return units[units.rfind(b",", 0, at) + 1 :].split()[0].decode()
    return ""


def _has(words: "list[bytes]", known: bytes) -> bool:
    return any(b" " + word + b" " in known for word in words)


def _words(text: str) -> "list[bytes]":
    """In lower case; "pressureTorr" is two words, but "mTorr" and "milliBar" are one."""
    spaced, run = bytearray(), 0
    for code in text.encode():
        if not 0x61 <= code | 0x20 <= 0x7A:
            code, run = 0x20, -1
        elif code < 0x61 and run > 2 and spaced[-1] >= 0x61:  # a capital after a small letter
            spaced.append(0x20)
            run = 0
        spaced.append(code)
        run += 1
    return bytes(spaced).lower().replace(b"milli ", b"milli").split()
