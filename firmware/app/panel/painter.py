"""Turns the rows of a screen into dots, and sends those rows that have changed."""

import asyncio

from framebuf import MONO_VLSB, FrameBuffer
from micropython import const

from app.panel.rows import CLOSED, LOWER_HALF, SMALL

if False:  # types only
    from app.boards import oled, st7789
    from app.panel.rows import Row
    from app.panel.screens import Screens
    from app.system import System

_WIDTH = const(128)
_FRAME_MS = const(250)  # less than a restart waits, so that the display is dark by then
_FRAMES_IN_A_TURN = const(12)
# Four dots of a column, each made two.
_DOUBLED = b"\x00\x03\x0c\x0f\x30\x33\x3c\x3f\xc0\xc3\xcc\xcf\xf0\xf3\xfc\xff"


async def keep_up(
    display: "oled.Display | st7789.Display", screens: "Screens", system: "System"
) -> None:
    """Runs until an update or a restart, or until the display stops answering."""
    columns = bytearray(_WIDTH)
    # Each turn sets it up and draws it whole, which mends whatever interference has done.
    while await display.prepare():
        screens.turn()
        shown: list[Row | None] = [None] * 8
        for frame in range(_FRAMES_IN_A_TURN):
            for at, row in enumerate(screens.rows()):
                if row != shown[at]:
                    shown[at] = row
                    _paint(row, columns)
                    if not display.draw(at, columns, row[2]):
                        return
                    await asyncio.sleep_ms(0)
            if not frame:
                display.light(True)  # Only now, or it would show what it held before.
            await asyncio.sleep_ms(_FRAME_MS)
            if system.restart_wanted or system.updating:
                return


def _paint(row: "Row", columns: bytearray) -> None:
    text, form, _ = row
    picture = FrameBuffer(columns, _WIDTH, 8, MONO_VLSB)
    picture.fill(0)
    picture.text(text, 0, 0, 1)
    for at, letter in enumerate(text.encode()):
        if letter <= CLOSED:
            picture.fill_rect(8 * at, 0, 8, 8, 0)
            picture.rect(8 * at, 1, 6, 6, 1, letter == CLOSED)
    if form != SMALL:
        shift = 4 if form == LOWER_HALF else 0
        for x in range(_WIDTH - 2, -1, -2):
            columns[x] = columns[x + 1] = _DOUBLED[columns[x >> 1] >> shift & 15]
