"""The board's clock: the host's, less the times when the host did not let the board run.

MicroPython runs callbacks at jumps, so code without a branch cannot be interrupted.
"""

import time

from .host import config, libc, words
from .layout import LAG_MS, LAG_US, TICKS_HALF, TICKS_MASK

if False:  # types only
    from typing import Any, Callable

_host_us: "Any" = time.ticks_us
_host_ms: "Any" = time.ticks_ms
_host_add: "Any" = time.ticks_add
usleep = libc.func("i", "usleep", "I")

_longest_stall_us: int = config["max_stall_us"]


def add(ticks: int, delta: int) -> int:
    wrapped: int = _host_add(ticks, delta) & TICKS_MASK
    return wrapped


def diff(later: int, earlier: int) -> int:
    return (((later - earlier) & TICKS_MASK) ^ TICKS_HALF) - TICKS_HALF


def from_host(ticks: int) -> int:
    return (ticks - words[LAG_US]) & TICKS_MASK


# Left to run, the board would have looked at its clock by this time.
_horizon = from_host(_host_us())


def _forgive(ticks: int, late_us: int) -> int:
    global _horizon
    lost_ms = (late_us - _longest_stall_us) // 1000
    words[LAG_MS] += lost_ms
    words[LAG_US] = add(words[LAG_US], lost_ms * 1000)
    _horizon = (ticks - lost_ms * 1000) & TICKS_MASK
    return _horizon


def _advance(ticks: int, late_us: int) -> int:
    global _horizon
    _horizon = ticks
    return ticks


# Before the horizon; past it; so far past it that the host has stalled.
_BY_LATENESS: "tuple[Callable[[int, int], int], ...]" = (
    lambda ticks, late_us: ticks,
    _advance,
    _forgive,
)


def now() -> int:
    """Everything calls this, so it is short. It chooses from a table in order not to jump."""
    ticks: int = (_host_us() - words[LAG_US]) & TICKS_MASK
    late_us = (((ticks - _horizon) & TICKS_MASK) ^ TICKS_HALF) - TICKS_HALF
    return _BY_LATENESS[(late_us > 0) + (late_us > _longest_stall_us)](ticks, late_us)


def rest_until(ticks: int) -> None:
    """Declare that the board means to do nothing until then, which is no stall."""
    global _horizon
    _horizon = ticks


def wait_until(end: int) -> None:
    """Sleep. Callbacks run meanwhile, unless they are masked."""
    while True:
        left = diff(end, now())
        if left <= 0:
            return
        rest_until(end)
        usleep(left)


# Both of the firmware's counters wrap together, soon after each boot.
_wrap_ms = config["wrap_ms"]
_zero_us = add(now(), _wrap_ms * 1000)
_zero_ms = add(_host_ms() - words[LAG_MS], _wrap_ms)
_started_s = int(time.time())


def ticks_us() -> int:
    return (now() - _zero_us) & TICKS_MASK


def ticks_ms() -> int:
    now()
    ticks: int = (_host_ms() - words[LAG_MS]) & TICKS_MASK
    return (ticks - _zero_ms) & TICKS_MASK


def ticks_add(ticks: int, delta: int) -> int:
    if not -TICKS_HALF < delta < TICKS_HALF:
        raise OverflowError("ticks interval overflow")
    return add(ticks, delta)


def seconds() -> int:
    return int(time.time()) - _started_s


def skip(ms: int) -> None:
    global _zero_ms, _started_s
    _zero_ms = add(_zero_ms, -ms)
    _started_s -= ms // 1000
