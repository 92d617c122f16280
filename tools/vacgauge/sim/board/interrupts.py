"""Soft interrupts, as the ESP32 port has them: a queue of eight, run at the main thread's jumps.

A thread of the board's own sleeps until a deadline or until bytes arrive, and then has the main
thread run `_dispatch`. It does nothing else but count down the watchdog, and it never allocates.
"""

import _thread
import sys
import time

import micropython
import uctypes

from . import clock, layout
from .clock import add, diff, now
from .host import config, libc, outside_heap, power_off, words, words_of

if False:  # types only
    from typing import Any, Callable

NEVER = -1
_QUEUE_DEPTH = 8
_HEARTBEAT_US = 100_000
_BACKLOG_US = 200
_SHORTEST_SLEEP_US = 300
_SIGINT, _SIGURG, _SIGWINCH = 2, 23, 28
_EPOLL_IN, _EPOLL_HANG_UP, _EPOLL_EDGE = 1, 0x10, 0x80000000
_LONG = uctypes.INT64 if sys.maxsize >> 32 else uctypes.INT32

sources: "list[Any]" = []
"""Peripherals with a `_due` time, or NEVER, and an `_expire()` to be called then."""
watchers: "list[Callable[[], None]]" = []
"""Called at every dispatch, to see what the supervisor has sent."""
thread: "Any" = None
"""The firmware's thread whose turn it is; None for the main one."""

_queue: "list[Any]" = [None] * (2 * _QUEUE_DEPTH)
_head = 0
_queued = 0
_masked = 0
_owed_us = 0
_in_callback = False
_requested = bytearray(1)

_alarm = libc.func("i", "timerfd_create", "ii")(1, 0)
_set_alarm = libc.func("i", "timerfd_settime", "iiPp")
_delay = outside_heap(32)
_delay_fields = words_of(_delay, 4, _LONG)


def mask() -> None:
    """Keep callbacks out, as a call into C does. Pair it with `unmask` in a `finally`."""
    global _masked
    _masked += 1


def unmask() -> None:
    global _masked
    _masked -= 1


def block(microseconds: int) -> None:
    """Spend time in which no callback runs."""
    mask()
    try:
        clock.wait_until(add(now(), microseconds))
    finally:
        unmask()


def spend(microseconds: int, since: int = NEVER) -> None:
    """Block for as long as the chip would, if that is switched on.

    The host cannot sleep for a few microseconds, so short times are owed until they add up.
    """
    global _masked, _owed_us
    _masked += 1
    try:
        if words[layout.CHIP_TIME]:
            start = now() if since == NEVER else since
            _owed_us += microseconds
            if _owed_us >= _SHORTEST_SLEEP_US:
                end = add(start, _owed_us)
                clock.wait_until(end)
                _owed_us = max(-_SHORTEST_SLEEP_US, diff(end, now()))
    finally:
        _masked -= 1


def post(callback: "Callable[[Any], object]", argument: object) -> bool:
    """Queue a callback, if there is room. Mask callbacks first."""
    global _queued
    if _queued == _QUEUE_DEPTH:
        words[layout.IRQS_DROPPED] += 1
        return False
    slot = (_head + _queued) % _QUEUE_DEPTH * 2
    _queue[slot] = callback
    _queue[slot + 1] = argument
    _queued += 1
    request()
    return True


def schedule(callback: "Callable[[Any], None]", argument: object) -> None:
    mask()
    try:
        if not post(callback, argument):
            raise RuntimeError("schedule queue full")
        set_alarm()
    finally:
        unmask()


def request() -> None:
    if not _requested[0]:
        _requested[0] = 1
        try:
            micropython.schedule(_dispatch, None)
        except RuntimeError:
            _requested[0] = 0


def _earliest() -> "Any":
    first = None
    for source in sources:
        if source._due != NEVER and (first is None or diff(source._due, first._due) < 0):
            first = source
    return first


def set_alarm() -> None:
    """Call this after changing a source's `_due`, with callbacks masked."""
    first = _earliest()
    ticks = now()
    # The main thread may fall asleep before its next jump, with callbacks still waiting.
    delay = _BACKLOG_US if _queued else _HEARTBEAT_US
    if first is not None:
        delay = max(1, min(delay, diff(first._due, ticks)))
    clock.rest_until(add(ticks, delay))
    _delay_fields[3] = delay * 1000
    _set_alarm(_alarm, 0, _delay, None)


def _dispatch(_: object) -> None:
    global _head, _queued, _in_callback
    if _masked:
        micropython.schedule(_dispatch, None)
        return
    _requested[0] = 0
    for watcher in watchers:
        watcher()
    ticks = now()
    while (source := _earliest()) is not None and diff(source._due, ticks) <= 0:
        source._expire()
    if not _queued:
        set_alarm()
        return
    callback = _queue[_head * 2]
    argument = _queue[_head * 2 + 1]
    _queue[_head * 2] = _queue[_head * 2 + 1] = None
    _head = (_head + 1) % _QUEUE_DEPTH
    _queued -= 1
    set_alarm()
    if _queued:
        request()
    _in_callback = True
    try:
        callback(argument)
    finally:
        _in_callback = False


def check_keyboard() -> None:
    """Take Ctrl-C where the firmware waits: the unix port's signal may strike in mid-allocation."""
    if words[layout.INTERRUPT] and not _in_callback and thread is None:
        words[layout.INTERRUPT] = 0
        raise KeyboardInterrupt


def sleep_us(microseconds: int) -> None:
    if thread is not None:
        thread.sleep_us(microseconds)
        return
    check_keyboard()
    clock.wait_until(add(now(), microseconds))


def sleep_ms(milliseconds: int) -> None:
    while milliseconds > 50:
        sleep_us(50_000)
        milliseconds -= 50
    sleep_us(milliseconds * 1000)


_read_at = libc.func("l", "pread", "ipLl")
_system_call_file = libc.func("i", "open", "si")("/proc/self/syscall", 0)
_system_call = bytearray(b"0 0x0 ")  # what is assumed if the host does not say


def _reads_console() -> bool:
    """Whether the main thread is blocked in a low-numbered system call on descriptor 0."""
    if not words[layout.PROGRESS] & layout.AT_PROMPT:
        return False
    _read_at(_system_call_file, _system_call, len(_system_call), 0)
    return _system_call[1] == _system_call[5] == ord(" ") and _system_call[4] == ord("0")


def _wake_main_thread(poller: int, main_thread: int) -> None:
    wait = libc.func("i", "epoll_wait", "ipii")
    signal_thread = libc.func("i", "pthread_kill", "Li")
    event = outside_heap(16)
    retry = outside_heap(32)
    words_of(retry, 4, _LONG)[3] = 1_000_000
    checked = time.ticks_ms()
    feeds = words[layout.WATCHDOG_FEEDS]
    _started.release()
    micropython.heap_lock()
    while True:
        if wait(poller, event, 1, 100) > 0:
            if event[0] & _EPOLL_HANG_UP:
                power_off(1)
            # A signal sent just before the main thread sleeps is lost, so ring again
            # shortly. The dispatcher's own alarm replaces this one.
            _set_alarm(_alarm, 0, retry, None)
            request()
            signal_thread(main_thread, _SIGWINCH if _reads_console() else _SIGURG)
        ticks = time.ticks_ms()
        if feeds != words[layout.WATCHDOG_FEEDS]:
            feeds = words[layout.WATCHDOG_FEEDS]
            words[layout.WATCHDOG_LEFT_MS] = words[layout.WATCHDOG_MS]
        elif words[layout.WATCHDOG_MS]:
            # A longer gap than this loop's own timeout is a stall of the host.
            words[layout.WATCHDOG_LEFT_MS] -= min(110, time.ticks_diff(ticks, checked))
            if words[layout.WATCHDOG_LEFT_MS] <= 0:
                power_off(layout.EXIT_WATCHDOG)
        checked = ticks


_started = _thread.allocate_lock()


def start() -> None:
    poller = libc.func("i", "epoll_create1", "i")(0)
    watch = libc.func("i", "epoll_ctl", "iiip")
    event = outside_heap(16)
    words_of(event, 1, uctypes.UINT32)[0] = _EPOLL_IN | _EPOLL_EDGE
    for descriptor in (_alarm, config["line"], config["events"]):
        watch(poller, 1, descriptor, event)
    # The signals only have to end a sleep or a poll, so any harmless C function can handle them.
    for number in (_SIGURG, _SIGWINCH):
        libc.func("p", "signal", "ip")(number, libc.addr("abs"))
    # This one ends the prompt's read() too. It is sent only then: it would also end the
    # collector's wait for the other threads, which the unix port does not check.
    libc.func("i", "siginterrupt", "ii")(_SIGWINCH, 1)
    libc.func("i", "prctl", "iL")(29, 1)  # PR_SET_TIMERSLACK: sleep no longer than asked
    signals = outside_heap(128)
    signals[0] = 1 << (_SIGINT - 1)
    set_signal_mask = libc.func("i", "pthread_sigmask", "iPp")
    set_signal_mask(0, signals, None)  # the new thread inherits this, and leaves Ctrl-C alone
    _started.acquire()
    _thread.start_new_thread(_wake_main_thread, (poller, libc.func("L", "pthread_self", "")()))
    _started.acquire()
    set_signal_mask(1, signals, None)
    request()
