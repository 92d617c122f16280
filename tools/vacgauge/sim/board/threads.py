"""The firmware's threads, one at a time, as under the ESP32's global lock.

The unix port has no such lock, and a collection in one thread corrupts the heap under another.
Here a thread runs until it sleeps, scans or ends, and the main thread waits meanwhile.
"""

import _thread
import sys

from . import host, interrupts
from .clock import add, now
from .interrupts import NEVER, mask, unmask

if False:  # types only
    from typing import Any, Callable


class _Thread:
    def __init__(self) -> None:
        self._due = NEVER
        self._own_turn = _thread.allocate_lock()
        self._main_turn = _thread.allocate_lock()
        self._own_turn.acquire()
        self._main_turn.acquire()

    def _run(self, function: "Callable[..., object]", args: "Any", keywords: "Any") -> None:
        try:
            interrupts.sources.append(self)
            function(*args, **keywords)
        except SystemExit:
            pass
        except Exception as error:
            print("Unhandled exception in thread started by", function)
            sys.print_exception(error)
        finally:
            interrupts.sources.remove(self)
            self._main_turn.release()

    def sleep_us(self, microseconds: int) -> None:
        self._due = add(now(), microseconds)
        self._main_turn.release()
        self._own_turn.acquire()

    def _expire(self) -> None:
        if host.is_calling():
            self._due = add(now(), 1000)
            return
        self._due = NEVER
        interrupts.thread = self
        self._own_turn.release()
        self._main_turn.acquire()
        interrupts.thread = None


def start_new_thread(function: "Callable[..., object]", args: "Any", keywords: "Any" = None) -> int:
    thread, starter = _Thread(), interrupts.thread
    mask()
    try:
        interrupts.thread = thread
        ident: int = _thread.start_new_thread(thread._run, (function, args, keywords or {}))
        thread._main_turn.acquire()
    finally:
        interrupts.thread = starter
        interrupts.set_alarm()
        unmask()
    return ident
