"""Cuts a stream of bytes into records: lines, or the bracketed pairs of source code."""

from vacuum.table_file import TableFileError

if False:  # types only
    from collections.abc import Callable
    from typing import Any

    from vacuum.table_file.decoding import Decoder
    from vacuum.table_file.syntax import Scanner

_MAX_RECORD = 400
_IN_NUMBERS = b"0123456789.,e-+E; \t"  # A line of these alone needs no closer look.


class Records:
    """Calls `take(line, text, is_comment)` with ASCII text, as a str or `as_bytes`.

    Reads UTF-8, UTF-16 and Windows-1252, with any line ending. The code for other encodings than
    ASCII, and for quotes, comments and brackets, is loaded when a file needs it.
    """

    def __init__(self, take: "Callable[[int, Any, bool], None]", as_bytes: bool = False) -> None:
        self._take = take
        self._as_bytes = as_bytes
        self._start: bytes | None = b""  # until the encoding is known
        self._decoder: Decoder | None = None
        self._scanner: Scanner | None = None
        self._line = 1
        self._rest = b""  # of a line that has not ended
        self._after_return = False

    def feed(self, data: bytes) -> None:
        if self._start is not None:
            data = self._start = self._start + data
            if len(data) < 4:
                return
            self._start = None
            if data[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
                raise TableFileError("This is a workbook. Save it as CSV, or use vacgauge table")
            if not (data[0] and data[1]) or data[:2] in (b"\xfe\xff", b"\xff\xfe"):
                self._load_decoder(data)
        if not self._decoder and data and max(data) > 0x7E:
            self._load_decoder(b"")
        self._split(self._decoder.decode(data) if self._decoder else bytes(data))

    def finish(self) -> None:
        if self._start:
            self.feed(b"\n\n\n")
        self._split((self._decoder.finish() if self._decoder else b"") + b"\n")
        if self._scanner and self._scanner.busy:
            raise TableFileError("A quote or a /* comment is never closed")

    def _load_decoder(self, wide_start: bytes) -> None:
        from vacuum.table_file.decoding import Decoder

        self._decoder = Decoder(wide_start)

    def _split(self, data: bytes) -> None:
        data = data.replace(b"\x1a", b"").replace(b"\f", b" ")  # A DOS file's end, and a page's.
        if not data:
            return
        skipped = self._after_return and data[0] == 10
        self._after_return = data[-1] == 13
        lines = data[skipped:].replace(b"\r\n", b"\n").replace(b"\r", b"\n").split(b"\n")
        lines[0] = self._rest + lines[0]
        rest = lines.pop()
        for text in lines:
            if len(text) > _MAX_RECORD or (self._scanner and self._scanner.busy):
                self._scan(self._shorten(text) + b"\n")
            elif text[:1].isdigit() and not text.strip(_IN_NUMBERS):
                self._take(self._line, text if self._as_bytes else text.decode(), False)
            elif not text.strip(_IN_NUMBERS + b"f{}"):
                for record in text.replace(b"{", b"}").split(b"}"):
                    if record.strip(b" ,"):
                        self._record(record, False)
            elif _has_syntax(text):
                self._scan(text + b"\n")
            else:
                self._record(text, False)
            self._line += 1
        self._rest = self._shorten(rest)

    def _shorten(self, text: bytes) -> bytes:
        """Pass on the start of a long line, cut where no pair of characters belongs together."""
        while len(text) > _MAX_RECORD:
            start = text[:_MAX_RECORD].rstrip(b"\"'/*") or text[:_MAX_RECORD]
            self._scan(start)
            text = text[len(start) :]
        return text

    def _scan(self, text: bytes) -> None:
        if not self._scanner:
            from vacuum.table_file.syntax import Scanner

            self._scanner = Scanner(self._record, _MAX_RECORD)
        self._require_text(text.rstrip(b"\n"))
        self._scanner.scan(text, self._line)

    def _require_text(self, text: bytes) -> None:
        if text and min(text.replace(b"\t", b" ")) < 0x20:
            raise TableFileError("this is not a text file; save the table as CSV", self._line)

    def _record(self, text: bytes, is_comment: bool) -> None:
        self._require_text(text)
        # "#N/A" and "#REF!" are a spreadsheet's failed cells, which must not vanish as comments.
        before, mark, after = text.partition(b"#")
        if mark and not is_comment and not after[:1].isupper():
            if not before.strip():
                text, is_comment = after, True
            elif before.strip()[:1].isdigit() and before[-1:].isspace():
                text = before
        if text.strip(b" \t,;:|\"'-=+*_[]()"):
            self._take(self._line, text if self._as_bytes else text.decode(), is_comment)


def _has_syntax(text: bytes) -> bool:
    if any(mark in text for mark in (b'"', b"{", b"}", b"//", b"/*", b"'''")):
        return True
    # The brackets of "Pressure (mbar)" hold no number.
    return (b")" in text or b"]" in text) and any(0x30 <= code <= 0x39 for code in text)
