"""The mnemonics of Pfeiffer's TPG 261 and 262, which most lab software speaks. Knows no socket.

Make a `Session` for each client, give it the bytes that arrive, and send what it yields. It holds
one line of at most `LONGEST_LINE` characters; a longer one is refused whole.
"""

if False:  # types only
    from collections.abc import Iterator
    from typing import Any, Protocol

    __all__ = ("BAD_PARAMETER", "LONGEST_LINE", "NOT_NOW", "NO_HARDWARE", "Refused", "Session")

    class Controller(Protocol):
        """What a session speaks for. Pressures are in the unit that UNI reports."""

        def reading(self, index: int) -> "tuple[int, float | None]":
            """Status (0 ok, 1 under, 2 over, 3 error, 4 off, 5 no sensor) and pressure."""

        def values(self, mnemonic: str) -> "list[Any]":
            """One value for each field that `_FIELDS` gives the mnemonic."""

        def change(self, mnemonic: str, values: "list[Any]") -> None:
            """Save all of them or raise `Refused`. None stands for a field that stays."""


LONGEST_LINE = 64

# The error word, which a client asks for after a refusal.
NOT_NOW, NO_HARDWARE, BAD_PARAMETER, _SYNTAX = "1000", "0100", "0010", "0001"

_ETX, _ENQ, _LF, _CR, _SPACE = b"\x03\x05\n\r "
_CHOICE, _PRESSURE, _FACTOR, _TEXT = "%d", "%.4E", "%.3f", "%s"
_SETPOINT = (_CHOICE, _PRESSURE, _PRESSURE)
# A mnemonic whose fields are texts, or that has none, cannot be written.
_FIELDS = {
    "PR1": (),
    "PR2": (),
    "PRX": (),
    "ERR": (),
    "RES": (),
    "PNR": (_TEXT,),
    "BAU": (_TEXT,),
    "TID": (_TEXT, _TEXT),
    "SPS": (_TEXT, _TEXT, _TEXT, _TEXT),
    "UNI": (_CHOICE,),
    "SEN": (_CHOICE, _CHOICE),
    "FIL": (_CHOICE, _CHOICE),
    "CAL": (_FACTOR, _FACTOR),
    "SP1": _SETPOINT,
    "SP2": _SETPOINT,
    "SP3": _SETPOINT,
    "SP4": _SETPOINT,
}


class Refused(Exception):
    """Its argument is the error word."""


class Session:
    def __init__(self, controller: "Controller") -> None:
        self._controller = controller
        self._line = bytearray()
        self._asked = "ERR"
        self._error = "0000"

    def feed(self, data: bytes) -> "Iterator[bytes]":
        """The replies to these bytes, which may be cut anywhere."""
        for byte in data:
            if byte == _ENQ:
                yield self._answer().encode() + b"\r\n"
            elif byte == _ETX:
                self._line = bytearray()
            elif byte in (_CR, _LF):
                if self._line:
                    yield self._accept()
            elif byte != _SPACE and len(self._line) <= LONGEST_LINE:
                self._line.append(byte if byte < 0x80 else 0)

    def _accept(self) -> bytes:
        line, self._line = self._line.decode().upper(), bytearray()
        mnemonic, *texts = line.split(",")
        try:
            if mnemonic not in _FIELDS or len(line) > LONGEST_LINE:
                raise Refused(_SYNTAX)
            # RES,1 clears errors, and here they clear by themselves.
            if texts and line != "RES,1":
                self._write(mnemonic, texts)
        except Refused as refusal:
            self._asked, self._error = "ERR", refusal.args[0]
            return b"\x15\r\n"
        self._asked = mnemonic
        return b"\x06\r\n"

    def _write(self, mnemonic: str, texts: "list[str]") -> None:
        fields = _FIELDS[mnemonic]
        if len(texts) != len(fields) or _TEXT in fields:
            raise Refused(_SYNTAX)
        values: list[Any] = [_number(text, field) for text, field in zip(texts, fields)]
        if fields == _SETPOINT and values[1] > values[2] > 0:
            raise Refused(BAD_PARAMETER)
        for index, held in enumerate(self._controller.values(mnemonic)):
            field, value = fields[index], values[index]
            # Writing back what was read must not round it. SEN gives orders, and 0 is none.
            stays = not value if mnemonic == "SEN" else field % value == field % held
            if stays:
                values[index] = None
        if values.count(None) < len(values):
            self._controller.change(mnemonic, values)

    def _answer(self) -> str:
        asked = self._asked
        if asked == "ERR":
            error, self._error = self._error, "0000"
            return error
        if asked == "RES":
            failed = [str(9 + 2 * i) for i in (0, 1) if self._pressure(i).startswith("3")]
            return ",".join(failed) or "0"
        if asked == "PRX":
            return self._pressure(0) + "," + self._pressure(1)
        if asked in ("PR1", "PR2"):
            return self._pressure(int(asked == "PR2"))
        return ",".join(_FIELDS[asked]) % tuple(self._controller.values(asked))

    def _pressure(self, index: int) -> str:
        status, pressure = self._controller.reading(index)
        if status < 3 and pressure is not None and -1e9 < pressure < 1e9:
            return "%d,%.4E" % (status, pressure)  # noqa: UP031
        # The line must hold a number. A client that ignores the status must not see a vacuum.
        return f"{max(status, 3)},9.9999E+09"


def _number(text: str, field: str) -> float:
    digits = text.partition("E")[0].lstrip("+-").replace(".", "")
    try:
        # MicroPython's float() takes more than numbers, such as "." and "1E".
        if not digits.isdigit() or text[-1] not in "0123456789." or "_" in text:
            raise ValueError
        value = float(text)
    except ValueError:
        raise Refused(_SYNTAX)
    if not digits.strip("0"):
        return 0
    if not (value in (1, 2) if field == _CHOICE else 1e-20 < value < 1e20):
        raise Refused(BAD_PARAMETER)
    return int(value) if field == _CHOICE else value
