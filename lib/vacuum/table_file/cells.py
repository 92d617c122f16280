"""Splits a record into cells, and reads a cell as a number."""

if False:  # types only
    Number = tuple[float, str, bool]


def split(text: str, usual: str = "") -> "tuple[list[str], str]":
    """The cells and their separator, which is " " for any run of spaces.

    `usual`, the separator of earlier rows, is preferred.
    """
    text = text.replace(" x 10", "x10").replace(" x10", "x10").replace(" * 10", "*10")
    # Odd pieces were in quotes.
    pieces = text.split('"')
    unquoted = "".join(pieces[::2]).strip()
    found = [candidate for candidate in (usual, "\t", ";", "|", ",") if candidate.strip(" ")]
    found = [candidate for candidate in found if candidate in unquoted]
    if found and found[0] == usual:
        return _cut(pieces, usual), usual
    words = text.replace('"', " ").split()
    # Commas between spaced numbers are decimal marks, and a remark after them may hold anything.
    count = 0
    while count < len(words) and number(words[count]):
        count += 1
    spaced = found[:1] == [","] if count == len(words) else words[count].lstrip("(")[:1].isalpha()
    if not found or (count > 1 and spaced and "\t" not in found):
        return words, " "
    for separator in found if len(found) > 1 else ():
        cells = _cut(pieces, separator)
        if sum(bool(number(cell)) for cell in cells) > 1:
            return cells, separator
    return _cut(pieces, found[0]), found[0]


def _cut(pieces: "list[str]", separator: str) -> "list[str]":
    cells = [""]
    for index, piece in enumerate(pieces):
        parts = [piece] if index % 2 else piece.split(separator)
        cells[-1] += parts[0]
        cells += parts[1:]
    return [cell.strip() for cell in cells]


def number(cell: str) -> "Number | None":
    """(value, decimal mark, doubtful), or None if the cell is no number.

    It is doubtful if the mark could as well group thousands, as in 1,234; the value takes it
    for a decimal mark.
    """
    text = cell.encode().lower()
    if not text.lstrip(b"+-.,")[:1].isdigit() or len(text) > 40:
        return None
    # Powers of ten as they are printed. A bare 10-3 could be anything.
    text = (b"1x" + text if text.startswith(b"10^") else text).replace(b"*", b"x")
    body, times, power = text.partition(b"x10")
    if times and power[:1] in (b"^", b"-", b"+"):
        text = body + b"e" + power.replace(b"^", b"")
    suffixed = text.endswith(b"f")
    body, e, exponent = (text[:-1] if suffixed else text).partition(b"e")
    whole, mark, decimals = _unsigned(body), b"", b""
    at = max(whole.rfind(b"."), whole.rfind(b","))
    if at >= 0 and whole.count(whole[at : at + 1]) == 1:
        whole, mark, decimals = whole[:at], whole[at : at + 1], whole[at + 1 :]
    groups = whole.replace(b".", b" ").replace(b",", b" ").replace(b"'", b" ").split(b" ")
    could_lead = 0 < len(groups[0]) < 4 and not groups[0].startswith(b"0")
    if len(groups) > 1 and not (could_lead and all(len(group) == 3 for group in groups[1:])):
        return None
    whole = b"".join(groups)
    if not (whole + decimals).isdigit() or (mark == b"," and not decimals):
        return None
    if e and not (_unsigned(exponent).isdigit() and len(exponent) < 5):
        return None
    doubtful = len(decimals) == 3 and could_lead and len(groups) == 1 and not (e or suffixed)
    value = float(b"0" + whole + b"." + decimals + e + exponent)
    return -value if body.startswith(b"-") else value, mark.decode(), doubtful


def plain_number(cell: bytes) -> "Number | None":
    """What `number` gives for the usual 12, 1.2, 1,2 or 1.2e-3f, at a fraction of the cost.

    It is None for all else.
    """
    # Cutting nothing apart leaves little garbage, whose collection costs a chip more than this.
    text = cell.strip()
    if not 0 < len(text) <= 40 or not 0x30 <= text[0] <= 0x39:
        return None
    suffixed = text.endswith(b"f")
    mark = "," if b"," in text else "." if b"." in text else ""
    text = (text[:-1] if suffixed else text).replace(b",", b".")
    at = text.find(b".")
    if text.strip(b"0123456789.e-+E") or text.endswith(b".") or b".e" in text or b".E" in text:
        return None
    try:
        value = float(text)
    except ValueError:
        return None
    could_group = 0 < at == len(text) - 4 < 4 and text[0] != 0x30 and not suffixed
    return value, mark, could_group and text[-3:].isdigit()


def _unsigned(text: bytes) -> bytes:
    return text[1:] if text[:1] in (b"+", b"-") else text
