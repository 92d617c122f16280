"""What a display shows."""

import struct
import zlib
from dataclasses import dataclass


@dataclass(frozen=True)
class Picture:
    width: int
    height: int
    pixels: list[bytes]
    """Red, green and blue of each, row by row."""

    def turned(self) -> "Picture":
        return Picture(self.width, self.height, self.pixels[::-1])

    def png(self, scale: int = 1) -> bytes:
        rows = (self.pixels[at : at + self.width] for at in range(0, len(self.pixels), self.width))
        lines = ((b"\0" + b"".join(pixel * scale for pixel in row)) * scale for row in rows)
        header = struct.pack(">IIBB3x", self.width * scale, self.height * scale, 8, 2)
        chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(b"".join(lines)), b"IEND")
        return b"\x89PNG\r\n\x1a\n" + b"".join(
            (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks
        )


BLACK, WHITE = b"\0\0\0", b"\xff\xff\xff"
