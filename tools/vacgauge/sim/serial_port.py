"""A pty that behaves like a serial port: what arrives while nobody has it open is lost."""

import asyncio
import os
import select
import termios
import tty
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

# No master uses this rate. It marks a port whose client has not chosen one.
_UNSET = termios.B50
_RATES = {getattr(termios, n): int(n[1:]) for n in dir(termios) if n[0] == "B" and n[1:].isdigit()}
_ODD_RATE = 14400  # Linux reports all rates outside its list alike
_BUFFER = 1 << 20  # for a client that is slow to read
_INPUT_EDGES = select.EPOLLIN | select.EPOLLET


class SerialPort:
    def __init__(self, link: Path, on_input: Callable[[], None]) -> None:
        """`on_input` is called once for each arrival, and must `read` until nothing is left."""
        self.link = link
        self._on_input = on_input
        self._unread = False
        self._waiting = bytearray()
        self._events = _INPUT_EDGES
        self._master, slave = os.openpty()
        self._name = os.ttyname(slave)
        tty.setraw(slave)
        settings = termios.tcgetattr(slave)
        settings[4] = settings[5] = _UNSET
        termios.tcsetattr(slave, termios.TCSANOW, settings)
        os.close(slave)
        os.set_blocking(self._master, False)
        self._status = select.poll()
        self._status.register(self._master, select.POLLIN)
        # A pty with no client is always "readable", so only edges may wake the loop.
        self._edges = select.epoll()
        self._edges.register(self._master, self._events)
        asyncio.get_running_loop().add_reader(self._edges, self._wake)
        link.unlink(missing_ok=True)
        link.symlink_to(self._name)

    def _wake(self) -> None:
        self._edges.poll(0)
        if self._unread and self._is(select.POLLHUP):
            self._unread = False
            self._waiting.clear()
            with suppress(OSError):
                slave = os.open(self._name, os.O_RDWR | os.O_NOCTTY)
                termios.tcflush(slave, termios.TCIFLUSH)
                os.close(slave)
        if self._waiting:
            self._flush()
        self._on_input()

    def _is(self, condition: int) -> bool:
        return any(events & condition for _, events in self._status.poll(0))

    def has_input(self) -> bool:
        return self._is(select.POLLIN)

    def read(self, size: int) -> bytes:
        try:
            return os.read(self._master, size)
        except OSError:
            return b""

    def write(self, data: bytes) -> None:
        if not self._is(select.POLLHUP):
            self._unread = True
            self._waiting += data[: _BUFFER - len(self._waiting)]
            self._flush()

    def _flush(self) -> None:
        with suppress(OSError):
            del self._waiting[: os.write(self._master, self._waiting)]
        events = _INPUT_EDGES | (select.EPOLLOUT if self._waiting else 0)
        if events != self._events:
            self._events = events
            self._edges.modify(self._master, events)

    def baud(self) -> "int | None":
        speed = termios.tcgetattr(self._master)[5]
        return None if speed == _UNSET else _RATES.get(speed) or _ODD_RATE

    def close(self) -> None:
        asyncio.get_running_loop().remove_reader(self._edges)
        self._edges.close()
        os.close(self._master)
        self.link.unlink(missing_ok=True)
