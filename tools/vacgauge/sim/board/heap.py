"""Keeps the board's own share of the heap out of what the firmware sees."""

import gc

asyncio_bytes = 0
board_bytes = 0
_reserved = 0
_ballast = b""


def collect() -> None:
    gc.collect()


def allocated() -> int:
    return gc.mem_alloc() - _reserved


def live() -> int:
    gc.collect()
    return allocated()


def leave_free(size: int) -> None:
    global board_bytes, _reserved, _ballast
    board_bytes = live()
    _ballast = bytes(max(0, gc.mem_free() - size))
    _reserved = live()
