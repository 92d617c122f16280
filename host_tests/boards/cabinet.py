"""What these tests see and do at a virtual board."""

import struct
import zlib
from functools import cache

from host_tests.support import micropython
from vacgauge import image
from vacgauge.http import Device

LIMITS = {"ch1.low": 1.0, "ch2.low": 1.0}


def client(board):
    return Device(board.url, board.password)


def closed(board):
    return {name for name, is_closed in board.state()["outputs"].items() if is_closed}


def pump_down(board):
    board.control("pressure 1 0.1")
    board.control("pressure 2 1000")
    board.wait_until(lambda: closed(board) & {"relay1", "relay2"} == {"relay1"})


def outputs_file(board):
    with image.mounted(board.flash) as files:
        return image.read(files, "/data/outputs")


@cache
def _letters():
    """MicroPython's own font, by each letter's eight columns."""
    columns = micropython.run("""
        import framebuf
        dots = bytearray(8 * 95)
        text = bytes(range(32, 127)).decode()
        framebuf.FrameBuffer(dots, len(dots), 8, framebuf.MONO_VLSB).text(text, 0, 0, 1)
        print(list(dots))
    """)
    lamps = {(126, 66, 66, 66, 66, 126, 0, 0): "□", (126, 126, 126, 126, 126, 126, 0, 0): "■"}
    return lamps | {tuple(columns[8 * at : 8 * at + 8]): chr(32 + at) for at in range(95)}


def screen(board):
    """The display read back as text: its small rows and its large ones, between bars."""
    path = board.folder / "screen.png"
    board.control(f"screen {path}")
    png = path.read_bytes()
    width, _ = struct.unpack_from(">II", png, 16)
    lines = zlib.decompress(png[png.index(b"IDAT") + 4 : -16])

    def lit(x, y):
        if width == 320:
            x, y = x * 5 // 2 + 1, 9 + y * 7 // 2
        at = y * (3 * width + 1) + 1 + 3 * x
        return any(lines[at : at + 3])

    def text(top, size):
        columns = [sum(lit(x, top + size * y) << y for y in range(8)) for x in range(0, 128, size)]
        cells = [tuple(columns[at : at + 8]) for at in range(0, len(columns), 8)]
        if all(cell in _letters() for cell in cells):
            return " ".join("".join(_letters()[cell] for cell in cells).split())
        return ""

    found = [text(top, 1) or (top < 56 and text(top, 2)) for top in range(0, 64, 8)]
    return "|".join(row for row in found if row)


def wait_for_screen(board, *words):
    seen = [""]

    def shown():
        seen[0] = screen(board)
        if all(word in seen[0] for word in words):
            return seen[0]
        board.control("skip 0.25")
        return None

    try:
        return board.wait_until(shown, 40)
    except AssertionError as error:
        raise AssertionError(f"the display shows {seen[0]!r}; {error}") from None
