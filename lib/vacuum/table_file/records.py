"""Cuts a stream of bytes into records: lines, or the braced pairs of a C array."""

from vacuum.table_file import TableFileError

if False:  # types only
    from collections.abc import Callable

_MAX_RECORD = 400
# Characters that matter in numbers and units: spaces, minus signs, micro and times.
_SPECIAL = (0x0C, 0xA0, 0x2009, 0x202F, 0x96, 0x2013, 0x2212, 0xB5, 0x3BC, 0xD7)
_PLAIN = b"    ---uux"


class Records:
    """Calls `take(line, text, is_comment)` with ASCII text.

    Reads UTF-8, UTF-16 and Windows-1252, with any line ending.
    """

    def __init__(self, take: "Callable[[int, str, bool], None]") -> None:
        self._take = take
        self._start: bytes | None = b""  # until the encoding is known
        self._wide = ""  # the byte order, for UTF-16
        self._pending = b""  # the first bytes of a character
        self._line = 1
        self._text = bytearray()
        self._previous = ""
        self._comment_end = ""
        self._quoted = False

    def feed(self, data: bytes) -> None:
        if self._start is not None:
            data = self._start = self._start + data
            if len(data) < 4:
                return
            self._detect(data)
        for byte in data:
            if self._wide or self._pending or byte > 0x7F:
                self._decode(byte)
            else:
                self._character(byte)

    def finish(self) -> None:
        if self._start:
            self.feed(b"\n\n\n")
        if self._pending and not self._wide:
            self._decode(10)
        if self._quoted or self._comment_end == "*/":
            raise TableFileError("A quote or a /* comment is never closed")
        self._end_record()

    def _detect(self, start: bytes) -> None:
        self._start = None
        if start[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
            raise TableFileError("This is a workbook. Save it as CSV, or use vacgauge table")
        if start[:2] == b"\xfe\xff" or not start[0]:
            self._wide = "big"
        elif start[:2] == b"\xff\xfe" or not start[1]:
            self._wide = "little"

    def _decode(self, byte: int) -> None:
        part = self._pending + bytes((byte,))
        self._pending = b""
        if self._wide:
            if len(part) == 2:
                return self._character(int.from_bytes(part, self._wide))  # type: ignore[arg-type]
        elif part[0] < 0xC2:
            return self._character(byte)
        elif len(part) > 1 and byte >> 6 != 2:
            # Not UTF-8 after all, so each byte is a character.
            for code in part[:-1]:
                self._character(code)
            return self._decode(byte)
        elif len(part) == 2 + (part[0] >= 0xE0) + (part[0] >= 0xF0):
            code = part[0] & 0x7F >> len(part)
            for byte in part[1:]:
                code = code << 6 | byte & 0x3F
            return self._character(code)
        self._pending = part

    def _character(self, code: int) -> None:
        if not 0x20 <= code < 0x7F:
            if code in _SPECIAL:
                code = _PLAIN[_SPECIAL.index(code)]
            elif code in (0xFEFF, 0x1A):  # a byte-order mark, and the end of a DOS file
                return
            elif code >= 0x7F:
                code = 0x3F
            elif code not in (9, 10, 13):
                raise TableFileError("this is not a text file; save the table as CSV", self._line)
        character = chr(code)
        pair, self._previous = self._previous + character, character
        if character == '"' and not self._comment_end:
            # Only at the start of a cell does it open one; elsewhere it may stand for inches.
            self._quoted = not self._quoted and pair[0] in '"\r\n\t,;'
        if self._quoted and character in "\r\n" and len(self._text) < _MAX_RECORD:
            self._text.append(0x20)  # A spreadsheet's cell of two lines.
            self._line += pair != "\r\n"
        elif character in "\r\n":
            if self._quoted:
                raise TableFileError("a quote before this line is never closed", self._line)
            self._end_record()
            self._line += pair != "\r\n"
            if self._comment_end == "\n":
                self._comment_end = ""
        elif self._comment_end:
            if pair == self._comment_end:
                self._end_record()
                self._comment_end = self._previous = ""
            elif len(self._text) < _MAX_RECORD:
                self._text.append(code)
        elif pair in ("//", "/*") and not self._quoted:
            self._text = self._text[:-1]
            self._end_record()
            self._comment_end = "\n" if pair == "//" else "*/"
            self._previous = ""
        elif character in "{}" and not self._quoted:
            self._end_record()
        elif len(self._text) < _MAX_RECORD:
            self._text.append(code)
        else:
            raise TableFileError(f"it is longer than {_MAX_RECORD} characters", self._line)

    def _end_record(self) -> None:
        text, self._text = self._text.decode(), bytearray()
        is_comment = bool(self._comment_end)
        # "#N/A" and "#REF!" are a spreadsheet's failed cells, which must not vanish as comments.
        before, mark, after = text.partition("#")
        if mark and not is_comment and not after[:1].isupper():
            if not before.strip():
                text, is_comment = after, True
            elif before.strip()[0].isdigit() and before[-1] in " \t":
                text = before
        if text.strip():
            self._take(self._line, text, is_comment)
