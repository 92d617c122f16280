"""The board's USB serial port, which outlasts each run of the interpreter behind it."""

import asyncio
import os
import re
import termios
import tty
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from vacgauge.sim.serial_port import SerialPort

_CTRL_A, _CTRL_C = b"\x01", b"\x03"
_RAW_BANNER = b"raw REPL; CTRL-B"
_MOUNT_REQUEST = b"\x18"
_LOG_LIMIT = 1 << 20


class Console:
    def __init__(self, link: Path, interrupt: Callable[[], None]) -> None:
        self._loop = asyncio.get_running_loop()
        self._interrupt = interrupt
        self._port = SerialPort(link, self._forward_input)
        self._master, self.terminal = os.openpty()
        os.set_blocking(self._master, False)
        self._loop.add_reader(self._master, self.drain)
        self._typed = b""
        self._withheld: bytes | None = None
        self._binary = False
        self.log = bytearray()

    def close(self) -> None:
        self._loop.remove_reader(self._master)
        self._loop.remove_writer(self._master)
        self._port.close()
        os.close(self._master)
        os.close(self.terminal)

    def prepare(self, soft_reset: bool) -> bool:
        """Get ready for a boot, and say whether that goes straight back into the raw REPL."""
        raw_repl = soft_reset and self.log.endswith(b"OK\r\n")
        self._withheld = b"" if raw_repl else None
        self._binary = False
        self._typed = b""
        tty.setraw(self.terminal, termios.TCSAFLUSH)
        settings = termios.tcgetattr(self.terminal)
        settings[3] |= termios.ISIG
        termios.tcsetattr(self.terminal, termios.TCSANOW, settings)
        if soft_reset:
            self.show(b"MPY: soft reboot\r\n")
        if raw_repl:
            # The unix port always starts at the friendly prompt.
            os.write(self._master, _CTRL_A)
        return raw_repl

    def is_running_code(self) -> bool:
        """The interpreter turns signals off while it reads at a prompt."""
        return bool(termios.tcgetattr(self.terminal)[3] & termios.ISIG)

    def drain(self) -> None:
        with suppress(BlockingIOError):
            for _ in range(16):
                self._filter(os.read(self._master, 4096))

    def _filter(self, data: bytes) -> None:
        if self._withheld is not None:
            self._withheld += data
            if _RAW_BANNER not in self._withheld:
                return
            data = self._withheld[self._withheld.index(_RAW_BANNER) :]
            self._withheld = None
        # The ESP32 ends printed lines with CR LF, but `mpremote mount` speaks binary.
        self._binary = self._binary or _MOUNT_REQUEST in data
        if not self._binary:
            before = bytes(self.log[-1:]) or b" "
            data = before.replace(b"\n", b" ") + data
            data = re.sub(rb"(?<!\r)\n", b"\r\n", data)[1:]
        self.show(data)

    def show(self, data: bytes) -> None:
        self.log += data
        del self.log[:-_LOG_LIMIT]
        self._port.write(data)

    def _forward_input(self) -> None:
        self._loop.remove_writer(self._master)
        while self._typed or (typed := self._port.read(1024)):
            if not self._typed:
                if _CTRL_C in typed and self.is_running_code() and not self._binary:
                    self._interrupt()
                    typed = typed.replace(_CTRL_C, b"")
                self._typed = typed
            try:
                self._typed = self._typed[os.write(self._master, self._typed) :]
            except BlockingIOError:
                self._loop.add_writer(self._master, self._forward_input)
                return
