"""Finds out from a header which columns hold the signal and the pressure, and in what units."""

from vacuum.table_file import TableFileError

if False:  # types only
    # The number of cells, then the column and unit of the signal and of the pressure.
    Header = tuple[int, int, str, int, str]

# Each unit's name, followed by its spellings. Text, because it takes less heap than a dict.
_SIGNAL_UNITS = "V v volt volts vdc,mV mv mvolt mvolts millivolt millivolts,uV uv microvolts"
_PRESSURE_UNITS = (
    "mbar mbar mbars millibar millibars,hPa hpa,Pa pa pascal pascals,kPa kpa,bar bar,"
    "Torr torr mmhg,mTorr mtorr millitorr micron microns"
)
_SIGNAL_NAMES = " u signal voltage output vout spannung ausgang tension sortie "
_PRESSURE_NAMES = " p pressure vacuum druck pression presion pressione "
# Taking such a column for volts or mbar would give a wrong table.
_NOT_READ = " log lg ln ma kv counts adc atm psi psia inhg mpa ubar mm "


def pressure_unit(text: str) -> str:
    """The first pressure unit that the text names, or ""."""
    return _unit(text, _PRESSURE_UNITS)


def regroup(text: str) -> "list[str]":
    """The cells of a header that is aligned by spaces, and may have spaces within its cells."""
    cells = [cell.strip() for cell in text.split("  ") if cell.strip()]
    if len(cells) > 1:
        return cells
    cells = []
    for word in text.split():
        # A word joins the cell before it, until that has its unit or another quantity begins.
        if cells and not _any_unit(cells[-1]) and _role(word) in (0, _role(cells[-1])):
            cells[-1] += " " + word
        else:
            cells.append(word)
    return cells


def read(cells: "list[str]", line: int) -> "Header | None":
    """None if these cells are no header. A unit that is not given is ""."""
    roles = [_role(cell) for cell in cells]
    filled = [index for index, cell in enumerate(cells) if cell]
    if len(filled) == 2:
        # Beside a column with a unit, the other one needs no known name.
        for known, other in (filled, filled[::-1]):
            if _any_unit(cells[known]) and not roles[other]:
                roles[other] = -roles[known]
    if 1 not in roles or -1 not in roles:
        return None
    found = []
    for role, known_units in ((1, _SIGNAL_UNITS), (-1, _PRESSURE_UNITS)):
        columns = [(i, _unit(cells[i], known_units)) for i in filled if roles[i] == role]
        found.append(_choose(columns, cells, line))
    return (filled[-1] + 1,) + found[0] + found[1]


def _choose(columns: "list[tuple[int, str]]", cells: "list[str]", line: int) -> "tuple[int, str]":
    """One quantity may be given in several units. Twice in one unit, it is two curves."""
    columns = [column for column in columns if column[1]] or columns
    index, unit = min(columns, key=lambda column: (column[1] != "mbar", column[0]))
    cell = cells[index]
    for other, its_unit in columns:
        if other != index and its_unit == unit:
            both = f'"{cell[:30]}" or "{cells[other][:30]}"'
            raise TableFileError(f"which column is meant, {both}? Keep only one", line)
    words = " " + " ".join(_words(cell))
    if (
        _has_word(cell, _NOT_READ)
        or (unit and any(f" {lone} {unit.lower()}" in words for lone in ("m", "milli", "k")))
        or any(scale in cell.lower() for scale in ("10^", "10-", "1e", "x10", "x 10"))
        or (not unit and any(bracket in cell for bracket in "(["))
    ):
        raise TableFileError(
            f'the unit of "{cell[:30]}" is not known. Use V or mV, and mbar, Pa or Torr', line
        )
    return index, unit


def _role(cell: str) -> int:
    """1 for the signal, -1 for the pressure, 0 for neither or both. Units outweigh names."""
    if _any_unit(cell):
        return bool(_unit(cell, _SIGNAL_UNITS)) - bool(pressure_unit(cell))
    return _has_word(cell, _SIGNAL_NAMES) - _has_word(cell, _PRESSURE_NAMES)


def _any_unit(text: str) -> bool:
    return bool(_unit(text, _SIGNAL_UNITS) or pressure_unit(text))


def _unit(text: str, known_units: str) -> str:
    # The last word counts first: "V out (mV)" is in millivolts.
    for word in reversed(_words(text)):
        for spellings in known_units.split(","):
            if f" {word} " in spellings + " ":
                return spellings.split()[0]
    return ""


def _has_word(text: str, words: str) -> bool:
    return any(f" {word} " in words for word in _words(text))


def _words(text: str) -> "list[str]":
    """In lower case; "pressureTorr" is two words, but "mTorr" and "milliBar" are one."""
    spaced, run = "", ""
    for character in text:
        if not character.isalpha():
            character, run = " ", ""
        elif character.isupper() and len(run) > 2 and run[-1].islower() and run.lower() != "milli":
            spaced, run = spaced + " ", ""
        spaced += character
        run += character.strip()
    return spaced.lower().split()
