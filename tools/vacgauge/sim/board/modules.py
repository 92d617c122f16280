"""Puts the ESP32's modules in place of the unix port's, and hides the rest."""

import _thread
import builtins
import errno
import gc
import io
import os
import select
import sys
import time
from collections import namedtuple

import micropython
import vfs

# By their full names, which a frozen build then holds in ROM rather than in the heap.
from board.i2c import I2C, SoftI2C
from board.spi import SPI

from . import (
    analog,
    clock,
    flash,
    heap,
    host,
    interrupts,
    layout,
    pins,
    sockets,
    threads,
    timers,
    uart,
    wlan,
)
from .host import config

if False:  # types only
    from typing import Any

_EPOCH_2000 = 946_684_800
_MOST_POLLED = 16
_UNIX_ONLY = ("argparse", "ffi", "termios", "board")
# These names would reach the unix port's own modules.
_ALIASES = ("uerrno", "umachine", "uos", "uselect", "usocket", "usys", "utime")
_record: "Any" = namedtuple


def _module(name: str, members: "dict[str, Any] | None" = None, **more: object) -> None:
    # A class serves as a module, and holds nothing but what is put in it.
    more.update(members or {})
    sys.modules[name] = type(name, (), more)  # type: ignore[assignment]


def _without(module: "Any", *hidden: str) -> "dict[str, Any]":
    return {n: getattr(module, n) for n in dir(module) if n not in hidden and n[:2] != "__"}


class _Sys:
    """Not a copy like the others, since `sys.path = ...` has to reach the real one."""

    platform = "esp32"
    implementation = _record("implementation", "name version _machine _mpy _build")(
        "micropython", host.version + ("",), config["machine"], 0x2B06, config["build"]
    )
    maxsize = 0x7FFFFFFF

    def __getattr__(self, name: str) -> "Any":
        if name in ("atexit", "exc_info", "executable"):
            raise AttributeError(f"module 'sys' has no attribute '{name}'")
        return getattr(sys, name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(sys, name, value)


class _Poll:
    def __init__(self) -> None:
        self._poll = poll = select.poll()
        # The unix port crashes if its table of descriptors moves while it also holds an object
        # that has none. The table never shrinks, so it is grown now.
        for change in (poll.register, poll.unregister):
            for descriptor in range(_MOST_POLLED):
                change(descriptor)
        self.register, self.unregister, self.modify = poll.register, poll.unregister, poll.modify

    def poll(self, timeout: int = -1) -> "Any":
        interrupts.check_keyboard()
        return self._poll.poll(timeout)

    def ipoll(self, timeout: int = -1, flags: int = 0) -> "Any":
        interrupts.check_keyboard()
        return self._poll.ipoll(timeout, flags)


class _Flag(io.IOBase):
    """asyncio.ThreadSafeFlag on a descriptor: the unix port polls the plain one every 1 ms."""

    _create = host.libc.func("i", "eventfd", "ii")
    _add = host.libc.func("i", "eventfd_write", "iQ")
    _take = host.libc.func("i", "eventfd_read", "ip")
    _taken = bytearray(8)

    def __init__(self) -> None:
        self.state = 0
        self._descriptor: int = self._create(0, 0o4000)  # O_NONBLOCK

    def ioctl(self, request: int, argument: int) -> int:
        return self._descriptor if request == 10 else -1

    def set(self) -> None:
        self.state = 1
        self._add(self._descriptor, 1)

    def clear(self) -> None:
        self._take(self._descriptor, self._taken)
        self.state = 0

    def wait(self) -> "Any":
        if not self.state:
            yield sys.modules["asyncio.core"]._io_queue.queue_read(self)
        self.clear()


def _gmtime(seconds: "int | None" = None) -> "tuple[int, ...]":
    return time.gmtime((clock.seconds() if seconds is None else seconds) + _EPOCH_2000)[:8]


def _frequency(hertz: "int | None" = None) -> "int | None":
    if hertz is None:
        return config["hertz"]  # type: ignore[no-any-return]
    if hertz not in (80_000_000, 160_000_000, 240_000_000):
        raise ValueError("frequency must be 80MHz, 160MHz or 240MHz")
    config["hertz"] = hertz
    return None


def _uname() -> "Any":
    release = ".".join(str(part) for part in host.version)
    fields = _record("uname_result", "sysname nodename release version machine")
    return fields("esp32", "esp32", release, "v" + release, config["machine"])


_real_import = builtins.__import__


def _import(
    name: str, scope: "Any" = None, unused: "Any" = None, names: "Any" = (), level: int = 0
) -> "Any":
    if not level and (name in _UNIX_ONLY or name in _ALIASES):
        raise ImportError(f"no module named '{name}'")
    return _real_import(name, scope, unused, names, level)


class _Builtins:
    """The real module's `__import__` is always the C function, which would let a hook past ours."""

    def __getattr__(self, name: str) -> "Any":
        return _import if name == "__import__" else getattr(builtins, name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(builtins, name, value)


def _install_hardware() -> None:
    _module(
        "machine",
        ADC=analog.ADC,
        I2C=I2C,
        Pin=pins.Pin,
        RTC=timers.RTC,
        SoftI2C=SoftI2C,
        SPI=SPI,
        Timer=timers.Timer,
        UART=uart.UART,
        WDT=timers.WDT,
        PWRON_RESET=layout.PWRON_RESET,
        HARD_RESET=layout.HARD_RESET,
        WDT_RESET=layout.WDT_RESET,
        DEEPSLEEP_RESET=4,
        SOFT_RESET=layout.SOFT_RESET,
        freq=_frequency,
        idle=lambda: interrupts.sleep_ms(1),
        reset=lambda: host.power_off(layout.EXIT_RESET),
        reset_cause=lambda: config["reset_cause"],
        soft_reset=sys.exit,
        unique_id=lambda: bytes(config["mac"]),
    )
    _module(
        "esp32",
        Partition=flash.Partition,
        HEAP_DATA=4,
        HEAP_EXEC=1,
        idf_heap_info=lambda capabilities: host.call("ram.regions", capabilities),
    )
    _module("network", wlan.CONSTANTS, LAN=wlan.lan, WLAN=wlan.WLAN, hostname=wlan.hostname)
    _module("socket", sockets.CONSTANTS, socket=sockets.socket, getaddrinfo=sockets.getaddrinfo)


def _install_system() -> None:
    _module(
        "time",
        ticks_us=clock.ticks_us,
        ticks_ms=clock.ticks_ms,
        ticks_add=clock.ticks_add,
        ticks_diff=clock.diff,
        sleep=lambda seconds: interrupts.sleep_ms(int(seconds * 1000)),
        sleep_ms=interrupts.sleep_ms,
        sleep_us=interrupts.sleep_us,
        time=clock.seconds,
        gmtime=_gmtime,
        localtime=_gmtime,
        mktime=lambda fields: time.mktime(fields) - _EPOCH_2000,
    )
    numbers = {
        name: sockets.NEWLIB_ERRORS.get(number, number) for number, name in errno.errorcode.items()
    }
    _module("errno", numbers, errorcode={number: name for name, number in numbers.items()})
    foreign = ("VfsPosix", "VfsRom", "VfsLfs1")
    host_calls = ("errno", "getenv", "putenv", "unsetenv", "system")
    _module("os", _without(os, *(foreign + host_calls)), uname=_uname, sync=lambda: None)
    _module("vfs", _without(vfs, *foreign))
    _module("select", _without(select, "poll"), poll=_Poll)
    _module(
        "gc",
        _without(gc, "collect", "mem_alloc"),
        collect=heap.collect,
        mem_alloc=heap.allocated,
    )
    _module(
        "_thread", _without(_thread, "start_new_thread"), start_new_thread=threads.start_new_thread
    )
    statistics = ("mem_current", "mem_peak", "mem_total")
    _module(
        "micropython", _without(micropython, "schedule", *statistics), schedule=interrupts.schedule
    )
    sys.modules["sys"] = _Sys()  # type: ignore[assignment]


def _load_asyncio() -> None:
    """Its C half keeps the host's clock, so the Python half has to as well."""
    for part in ("event", "funcs", "lock", "stream"):
        asyncio: Any = __import__("asyncio." + part)
    asyncio.ThreadSafeFlag = _Flag
    asyncio.core.select = sys.modules["select"]
    asyncio.new_event_loop()


def install(root: flash.RootDevice) -> None:
    _module("flashbdev", bdev=root)
    _install_hardware()
    _install_system()
    faked_time = sys.modules.pop("time")
    before = heap.live()
    _load_asyncio()
    heap.asyncio_bytes = heap.live() - before
    sys.modules["time"] = faked_time
    for name in [name for name in sys.modules if name.split(".")[0] == "board"]:
        del sys.modules[name]
    # Older interpreters lose the importing module's name in a hook, and relative imports with it.
    if sys.implementation.version >= (1, 29):
        builtins.__import__ = _import  # type: ignore[assignment]
        sys.modules["builtins"] = _Builtins()  # type: ignore[assignment]
