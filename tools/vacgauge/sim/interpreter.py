"""One run of MicroPython, from a reset to the next."""

import asyncio
import hashlib
import json
import os
import socket
import struct
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import mpy_cross

from vacgauge import runtime
from vacgauge.sim.board import layout

# Room for the board's own code. What it does not need is filled up; see board/heap.py.
_BOARD_HEAP = 192 * 1024
_BOOT = "import board.boot; board.boot.run(globals())"


@cache
def compiled_board() -> Path:
    """A folder with the `board` package as bytecode, which loads fast and leaves few holes."""
    sources = sorted(Path(layout.__file__).parent.glob("*.py"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    folder = runtime.cache_folder() / f"board-{digest[:16]}"
    if not folder.exists():
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            package = Path(scratch, "new", "board")
            package.mkdir(parents=True)
            for path in sources:
                output = ["-o", f"{package}/{path.stem}.mpy", "-s", f"board/{path.name}"]
                subprocess.run([mpy_cross.mpy_cross, *output, path], check=True)
            with suppress(OSError):  # another process was quicker
                package.parent.rename(folder)
    return folder


class Interpreter:
    def __init__(
        self,
        program: Path,
        config: dict[str, Any],
        terminal: int,
        on_event: Callable[[int, int, int, bytes], None],
        on_call: Callable[[bytes], bytes],
        on_exit: Callable[[int], None],
    ) -> None:
        self._loop = asyncio.get_running_loop()
        self._on_event, self._on_call, self._on_exit = on_event, on_call, on_exit
        self._request = b""
        self.line, their_line = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self._events, their_events = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self._calls, their_calls = socket.socketpair()
        channels = {
            "line": their_line.fileno(),
            "echo": self.line.fileno(),
            "events": their_events.fileno(),
            "calls": their_calls.fileno(),
        }
        files = [entry[0] for entry in config["partitions"].values()]
        heap = f"heapsize={config['heap'] * 21 // 20 + _BOARD_HEAP}"
        with their_line, their_events, their_calls:
            self.process = subprocess.Popen(
                [program, "-X", heap, "-i", "-c", _BOOT],
                stdin=terminal,
                stdout=terminal,
                stderr=terminal,
                pass_fds=[config["memory"], *channels.values(), *files],
                cwd=runtime.cache_folder(),
                env={
                    "BOARD": json.dumps(config | channels),
                    "MICROPYPATH": f".frozen:{compiled_board()}",
                    "TZ": "UTC",
                },
                # Ctrl-C in the user's terminal is for the supervisor.
                start_new_session=True,
            )
        for file in files:
            os.close(file)
        self._events.setblocking(False)
        self._loop.add_reader(self._events, self._receive_events)
        self._loop.add_reader(self._calls, self._receive_call)

    def drain_events(self) -> bool:
        """Pass on what the board has reported. False once it has ended."""
        while True:
            try:
                message = self._events.recv(layout.HEADER + layout.BURST)
            except BlockingIOError:
                return True
            if not message:
                return False
            kind, ticks, value = struct.unpack_from("iii", message)
            self._on_event(kind, ticks, value, message[layout.HEADER :])

    def _receive_events(self) -> None:
        if not self.drain_events():
            self._on_exit(self.stop())

    def _receive_call(self) -> None:
        with suppress(ConnectionError):
            self._request += self._calls.recv(4096)
            if self._request.endswith(b"\n"):
                request, self._request = self._request, b""
                self._calls.sendall(self._on_call(request))

    def wake(self) -> None:
        """An empty burst, so that the board looks at shared memory."""
        with suppress(OSError):
            self.line.send(bytes(layout.HEADER), socket.MSG_DONTWAIT)

    def stop(self) -> int:
        """End the process, unless it has ended by itself, and return its exit status."""
        self.process.kill()
        status = self.process.wait()
        self.drain_events()
        self._loop.remove_reader(self._events)
        self._loop.remove_reader(self._calls)
        for channel in (self.line, self._events, self._calls):
            channel.close()
        return status
