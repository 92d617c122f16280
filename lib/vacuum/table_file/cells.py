"""Splits a record into cells, and reads a cell as a number."""

if False:  # types only
    Number = tuple[float, str, bool]


def split(text: str, usual: str = "") -> "tuple[list[str], str]":
    """The cells and their separator, which is " " for any run of spaces.

    `usual`, the separator of earlier rows, is preferred.
    """
    # Odd pieces were in quotes.
    pieces = text.split('"')
    unquoted = "".join(pieces[::2])
    separator = " "
    for candidate in usual.strip(" ") + "\t;|,":
        if candidate in unquoted.strip():
            separator = candidate
            break
    words = text.replace('"', " ").split()
    if separator == "," != usual and len(words) > 1 and all(number(word) for word in words):
        separator = " "  # Those were decimal commas.
    if separator == " ":
        return words, separator
    cells = [""]
    for index, piece in enumerate(pieces):
        parts = [piece] if index % 2 else piece.split(separator)
        cells[-1] += parts[0]
        cells += parts[1:]
    return [cell.strip() for cell in cells], separator


def number(cell: str) -> "Number | None":
    """(value, decimal mark, doubtful), or None if the cell is no number.

    It is doubtful if the mark could as well group thousands, as in 1,234; the value takes it
    for a decimal mark.
    """
    text = cell.lower().replace("x10^", "e").replace("*10^", "e")
    suffixed = text.endswith("f")
    body, e, exponent = (text[:-1] if suffixed else text).partition("e")
    sign = "-" if body[:1] == "-" else ""
    whole, mark, decimals = _unsigned(body), "", ""
    at = max(whole.rfind("."), whole.rfind(","))
    if at >= 0 and whole.count(whole[at]) == 1:
        whole, mark, decimals = whole[:at], whole[at], whole[at + 1 :]
    groups = whole.replace(".", " ").replace(",", " ").replace("'", " ").split(" ")
    could_lead = 0 < len(groups[0]) < 4 and groups[0][0] != "0"
    if len(groups) > 1 and not (could_lead and all(len(group) == 3 for group in groups[1:])):
        return None
    whole = "".join(groups)
    if not (whole + decimals).isdigit() or (mark == "," and not decimals) or len(text) > 40:
        return None
    if e and not (_unsigned(exponent).isdigit() and len(exponent) < 5):
        return None
    doubtful = len(decimals) == 3 and could_lead and len(groups) == 1 and not (e or suffixed)
    return float(f"{sign}0{whole}.{decimals}0{e}{exponent}"), mark, doubtful


def _unsigned(text: str) -> str:
    return text[1:] if text[:1] in ("+", "-") else text
