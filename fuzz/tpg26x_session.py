"""Fuzzes the lab protocol: any bytes give well-formed lines, and only sane values are saved."""

import re
import sys
from typing import Any

import atheris

with atheris.instrument_imports(include=["tpg26x"]):
    from tpg26x import Session

# Random bytes rarely make a command, so the first byte chooses a beginning for the rest.
_OPENINGS = (b"", b"PR", b"UNI,", b"SP1,0,", b"SP4,1,1E-3,", b"CAL,1,", b"SEN,", b"FIL,2,", b"RES")
_FIELD = rb"(\d+|\d\.\d{4}E[+-]\d\d|\d+\.\d{3})"
_LINE = re.compile(rb"(\x06|\x15|%s(,%s)*)\r\n" % (_FIELD, _FIELD))
_COUNTS = {"PNR": 1, "BAU": 1, "UNI": 1, "TID": 2, "SEN": 2, "FIL": 2, "CAL": 2, "SPS": 4}


class Controller:
    def __init__(self) -> None:
        self.held: dict[str, list[Any]] = {}

    def reading(self, index: int) -> tuple[int, float | None]:
        return 0, None if index else 1e-3

    def values(self, mnemonic: str) -> list[Any]:
        return self.held.get(mnemonic, [1] * _COUNTS.get(mnemonic, 3))

    def change(self, mnemonic: str, values: list[Any]) -> None:
        assert mnemonic in ("UNI", "SEN", "FIL", "CAL", "SP1", "SP2", "SP3", "SP4")
        assert all(value is None or 0 <= value < 1e20 for value in values)
        assert mnemonic == "CAL" or values[0] in (None, 0, 1, 2)
        pairs = zip(values, self.values(mnemonic))
        self.held[mnemonic] = [old if new is None else new for new, old in pairs]


def converse(data: bytes, piece: int) -> list[bytes]:
    session = Session(Controller())
    pieces = (data[at : at + piece] for at in range(0, len(data), piece))
    return [reply for part in pieces for reply in session.feed(part)]


def check(data: bytes) -> None:
    if not data:
        return
    sent = _OPENINGS[data[0] % len(_OPENINGS)] + data[1:] + b"\r\x05\x03PRX\r\x05"
    replies = converse(sent, 4096)
    assert replies == converse(sent, 1 + data[0] // 32), "cuts matter"
    assert all(_LINE.fullmatch(reply) for reply in replies)
    assert replies[-2:] == [b"\x06\r\n", b"0,1.0000E-03,3,9.9999E+09\r\n"], "it did not recover"


if __name__ == "__main__":
    atheris.Setup([sys.argv[0], "-max_len=160", *sys.argv[1:]], check)
    atheris.Fuzz()
