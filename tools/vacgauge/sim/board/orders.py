"""The control lines that have to be carried out inside the interpreter."""

import gc
import json
import sys
import time

from . import clock, heap, host, layout
from .host import words


def _skip(ms: int) -> None:
    clock.skip(ms)
    # asyncio keeps the host's clock, so its sleepers are brought forward instead.
    queue = sys.modules["asyncio.core"]._task_queue
    tasks = []
    while queue.peek():
        tasks.append(queue.pop())
    ticks = time.ticks_ms()
    for task in tasks:
        queue.push(task, time.ticks_add(ticks, max(0, time.ticks_diff(task.ph_key, ticks) - ms)))


def _report(value: object) -> None:
    text = json.dumps(value).encode()
    for start in range(0, len(text), layout.BURST):
        piece = text[start : start + layout.BURST]
        host.payload[: len(piece)] = piece
        host.emit(layout.REPORT, 0, start + layout.BURST < len(text), len(piece))


def carry_out() -> None:
    order = words[layout.ORDER]
    if not order:
        return
    words[layout.ORDER] = 0
    if order == layout.SKIP:
        _skip(words[layout.ORDER_ARGUMENT])
        _report({})
    elif order == layout.REPORT_MODULES:
        _report({"modules": sorted(sys.modules)})
    else:
        allocated, live, free = heap.allocated(), heap.live(), gc.mem_free()
        sizes = {"allocated": allocated, "live": live, "free": free}
        _report(dict(sizes, board=heap.board_bytes, asyncio=heap.asyncio_bytes))
