"""Makes ASCII of UTF-8, UTF-16 and Windows-1252."""

import struct
from array import array

if False:  # types only
    from collections.abc import Sequence

# Characters that matter in numbers and units: spaces, minus signs, micro and times.
_SPECIAL = (0xA0, 0x2009, 0x202F, 0x96, 0x2013, 0x2212, 0xB5, 0x3BC, 0xD7, 0xB7, 0x22C5)
_PLAIN = b"   ---uux**"
_RAISED = (0x2070, 0xB9, 0xB2, 0xB3, 0x2074, 0x2075, 0x2076, 0x2077, 0x2078, 0x2079, 0x207A, 0x207B)
_LOWERED = b"0123456789+-"


class Decoder:
    """`wide_start` holds the first bytes of a file in UTF-16, and is empty for any other."""

    def __init__(self, wide_start: bytes) -> None:
        self._order = wide_start and (b">" if wide_start[0] in (0, 0xFE) else b"<")
        self._pending = b""  # the first bytes of a character

    def decode(self, data: bytes) -> bytes:
        data, self._pending = self._pending + data, b""
        codes: Sequence[int]
        if self._order:
            count = len(data) // 2
            self._pending = data[2 * count :]
            codes = struct.unpack_from(self._order + b"%dH" % count, data) if count else ()
        else:
            codes = data
        if not codes or max(codes) < 0x7F:
            return bytes(codes)
        return _ascii(codes if self._order else self._codes(data))

    def finish(self) -> bytes:
        return b"" if self._order else _ascii(self._pending)

    def _codes(self, data: bytes) -> "array[int]":
        codes = array("H")
        at = 0
        while at < len(data):
            code, size = data[at], 1
            if code >= 0xC2:
                more = 1 + (code >= 0xE0) + (code >= 0xF0)
                tail = data[at + 1 : at + 1 + more]
                # Otherwise it is not UTF-8, and each byte is a character.
                if all(byte >> 6 == 2 for byte in tail):
                    if len(tail) < more:
                        self._pending = data[at:]
                        break
                    code, size = code & 0x3F >> more, 1 + more
                    for byte in tail:
                        code = code << 6 | byte & 0x3F
            codes.append(min(code, 0xFFFF))
            at += size
        return codes


def _ascii(codes: "Sequence[int]") -> bytes:
    text = bytearray()
    for code in codes:
        if code < 0x7F:
            text.append(code)
        elif code in _SPECIAL:
            text.append(_PLAIN[_SPECIAL.index(code)])
        elif code in _RAISED:
            text += b"^"
            text.append(_LOWERED[_RAISED.index(code)])
        elif code != 0xFEFF:  # a byte-order mark
            text += b"?"
    return bytes(text)
