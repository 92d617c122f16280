"""A virtual board for ordinary, blocking code. Its supervisor runs in a thread."""

import asyncio
import json
import selectors
import socket
import threading
from collections.abc import Callable, Coroutine
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar

from vacgauge.errors import UserError
from vacgauge.sim import control
from vacgauge.sim.folder import claimed
from vacgauge.sim.options import Options
from vacgauge.sim.supervisor import FirmwareDown, Supervisor

_Result = TypeVar("_Result")
_LONGEST_LINE = 4096


class VirtualBoard:
    """Boots `folder`/flash.img, and puts `rs485`, `console` and `control` beside it."""

    def __init__(self, folder: Path, options: "Options | None" = None) -> None:
        self.folder = folder.absolute()
        self.options = options or Options()
        self.flash = self.folder / "flash.img"
        self.rs485 = self.folder / "rs485"
        self.console = self.folder / "console"
        self.port = 0
        self._cleanup = ExitStack()
        self._thread: threading.Thread | None = None

    def __enter__(self) -> "VirtualBoard":
        return self.start()

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def start(self, wait: bool = True) -> "VirtualBoard":
        # epoll would round every delay up to a whole millisecond.
        self._loop = asyncio.SelectorEventLoop(selectors.SelectSelector())
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        try:
            self._run(self._open())
            if wait:
                self.control("wait")
        except BaseException:
            self.stop()
            raise
        return self

    def wait(self) -> bool:
        """Wait for the firmware to come up. False if it has stopped, or keeps resetting."""
        try:
            self._run(self._supervisor.wait_until_up())
        except FirmwareDown:
            return False
        return not self.control("state")["at_prompt"]

    def stop(self) -> None:
        if self._thread:
            self._run(self._close())
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._thread = None
            self._loop.close()

    def control(self, line: str) -> dict[str, Any]:
        """Carry out a control line. An error reply is raised as UserError."""
        reply = self._run(control.carry_out(self._supervisor, line))
        if "error" in reply:
            raise UserError(reply["error"])
        return reply

    def log(self) -> str:
        """What the console has shown since the start, up to the last megabyte."""
        if self._thread:
            self._call(self._supervisor.console.drain)
        return self._supervisor.console.log.decode(errors="replace").replace("\r\n", "\n")

    def saved_settings(self) -> dict[str, Any]:
        self._call(lambda: self._supervisor.tick(look_at_flash=True))
        return dict(self._supervisor.installation.settings)

    def add_master(self, name: str) -> Path:
        """Another pty on the same line. Masters take turns, and each gets its own replies."""
        self._call(lambda: self._supervisor.line.add_master(self.folder / name))
        return self.folder / name

    def pid(self) -> "int | None":
        interpreter = self._supervisor.interpreter
        return interpreter.process.pid if interpreter else None

    def _run(self, work: Coroutine[Any, Any, _Result]) -> _Result:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    def _call(self, function: Callable[[], object]) -> None:
        async def call() -> None:
            function()

        self._run(call())

    async def _open(self) -> None:
        folder = self._cleanup.enter_context(claimed(self.folder))
        self._supervisor = Supervisor(self.folder, self.options, self._cleanup)
        self.port = self._supervisor.ports.outside(80)
        path = self.folder / "control"
        path.unlink(missing_ok=True)
        listener = socket.socket(socket.AF_UNIX)
        # The address of a Unix socket has room for 107 bytes only.
        listener.bind(f"/proc/self/fd/{folder}/control")
        self._cleanup.callback(path.unlink, missing_ok=True)
        server = await asyncio.start_unix_server(self._serve, sock=listener, limit=_LONGEST_LINE)
        self._cleanup.callback(server.close)
        self._supervisor.power_on()

    async def _close(self) -> None:
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)
        self._cleanup.close()

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(ConnectionError, asyncio.CancelledError):
            try:
                async for line in reader:
                    reply = await control.carry_out(self._supervisor, line.decode(errors="replace"))
                    writer.write(json.dumps(reply).encode() + b"\n")
                    await writer.drain()
            except ValueError:
                writer.write(b'{"error": "a line has at most %d bytes"}\n' % _LONGEST_LINE)
        writer.close()
