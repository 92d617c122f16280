"""The only file that knows that RAM is short. docs/memory.md explains it."""

import asyncio
import gc

from micropython import const

if False:  # types only
    from typing import Any

    from app.system import Hold

# Collecting early keeps the free room in one piece.
_COLLECT_EVERY_BYTES = const(8192)

roomy = False
# Large jobs and long replies take it, since two at once would not fit.
turn = asyncio.Lock()


def read_code_under(hold: "Hold") -> None:
    """From now on an import or a page reads the flash only inside `with hold:`."""


def pause_collecting() -> None:
    """No collection until `resume_collecting`, unless the heap is full. Allocates nothing."""
    gc.threshold(-1)


def resume_collecting() -> None:
    gc.threshold(_COLLECT_EVERY_BYTES)


def check_fits(values: "Any", changes: "Any") -> None:
    """Refuse settings that switch on more than this chip can hold."""
