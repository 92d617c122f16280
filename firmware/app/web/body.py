"""The one way in for JSON: a flat object, by the standard's grammar.

MicroPython's own parser takes missing commas and 1e999, and splits an escaped emoji in two.
"""

import asyncio
import math
import re

from micropython import const

from app.errors import Refusal
from app.web.utf8 import utf8

if False:  # types only
    from typing import Any

_MAX_BYTES = const(4096)
_MAX_FIELDS = const(150)
_MAX_WORD = const(32)
_MAX_TEXT = const(256)
_PIECE_BYTES = const(256)


async def read_json(request: "Any", limit: int = _MAX_BYTES) -> "dict[str, Any]":
    if request.content_length > limit:
        raise Refusal(f"the JSON body is larger than {limit} bytes", 413)
    parser = _Parser()
    buffer = bytearray(_PIECE_BYTES)
    while request.stream.unread:
        count = await request.stream.readinto(buffer)
        if not count:
            raise Refusal("the body was cut short")
        parser.feed(buffer[:count])
        await asyncio.sleep_ms(0)
    return parser.finish()


def parse_json(data: "bytes | bytearray") -> "dict[str, Any]":
    """All at once, for a short text."""
    parser = _Parser()
    parser.feed(data)
    return parser.finish()


def _encoded(code: int) -> bytes:
    """`chr(code).encode()`, but that would keep the character."""
    more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000)
    first = b"\0\xc0\xe0\xf0"[more] | code >> 6 * more
    return bytes([first] + [0x80 | code >> 6 * place & 0x3F for place in range(more)[::-1]])


class _Parser:
    """Its private methods raise ValueError at a fault, and IndexError where the data ends."""

    def __init__(self) -> None:
        self._fields: dict[str, Any] = {}
        self._data = b""  # from the first field that has not arrived whole
        self._at = self._passed = 0
        self._opened = self._closed = False

    def feed(self, piece: "bytes | bytearray") -> None:
        self._data += piece
        self._at = done = 0
        try:
            while True:
                self._step()
                done = self._at
        except IndexError:
            self._data, self._passed = self._data[done:], self._passed + done
        except ValueError:
            raise self._refusal(self._at)

    def finish(self) -> "dict[str, Any]":
        if not self._closed:
            raise self._refusal(len(self._data))
        return self._fields

    def _refusal(self, at: int) -> Refusal:
        return Refusal(
            f"the body must be one JSON object; it goes wrong at byte {self._passed + at}"
        )

    def _step(self) -> None:
        """Take a brace or a field. If the data ends within it, nothing has been taken."""
        if not self._opened:
            self._need("{")
            self._opened = True
        elif self._take("}") and not self._closed:
            self._closed = True
        elif self._closed:
            raise ValueError
        else:
            if self._fields:
                self._need(",")
            self._field(self._fields)

    def _field(self, fields: "dict[str, Any]") -> None:
        self._need('"')
        key = self._text(None)
        if key in fields:
            raise Refusal(f"{key} is given twice", key=key)
        if len(fields) == _MAX_FIELDS:
            raise Refusal(f"the body has more than {_MAX_FIELDS} keys")
        self._need(":")
        if self._take("[") or self._take("{"):
            raise Refusal(f"{key} takes a single value, not a list or an object", key=key)
        fields[key] = self._text(key) if self._take('"') else self._word(key)

    def _take(self, mark: str) -> bool:
        while self._data[self._at] in b" \t\r\n":
            self._at += 1
        found = self._data[self._at] == ord(mark)
        self._at += found
        return found

    def _need(self, mark: str) -> None:
        if not self._take(mark):
            raise ValueError

    def _next(self, count: int = 1) -> str:
        self._at += count
        if self._at > len(self._data):
            raise IndexError
        return str(self._data[self._at - count : self._at], "utf-8")

    def _word(self, key: str) -> "bool | float | None":
        start = self._at
        while self._data[self._at] not in b",} \t\r\n" and self._at - start <= _MAX_WORD:
            self._at += 1
        word = str(self._data[start : self._at], "utf-8")
        if word in ("true", "false", "null"):
            return None if word == "null" else word == "true"
        if not re.match(r"^-?(0|[1-9]\d*)(\.\d+)?([eE][+\-]?\d+)?$", word) or "\0" in word:
            raise ValueError
        if len(word) > _MAX_WORD or not math.isfinite(float(word)):
            raise Refusal(f"{key}: the number is too large or too long", key=key)
        return int(word) if word.lstrip("-").isdigit() else float(word)

    def _text(self, key: "str | None") -> str:
        raw = bytearray()
        while len(raw) <= _MAX_TEXT:
            byte = self._data[self._at]
            self._at += 1
            if byte == ord('"'):
                return utf8(raw)
            if byte < 0x20:
                raise ValueError
            if byte == ord("\\"):
                raw.extend(_encoded(self._escape()))
            else:
                raw.append(byte)
        raise Refusal(f"{key or 'a key'} is longer than {_MAX_TEXT} bytes", key=key)

    def _escape(self) -> int:
        letter = self._next()
        if letter != "u":
            return b'"\\/\b\f\n\r\t'['"\\/bfnrt'.index(letter)]
        code = self._hex()
        if 0xD800 <= code < 0xDC00 and self._next(2) == "\\u":
            low = self._hex() - 0xDC00
            if 0 <= low < 0x400:
                code = 0x10000 + (code - 0xD800 << 10) + low
        return code  # half a pair is caught by utf8()

    def _hex(self) -> int:
        code = 0
        for _ in range(4):
            code = code * 16 + "0123456789abcdef".index(self._next().lower())
        return code
