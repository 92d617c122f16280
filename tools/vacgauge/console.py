"""A board's MicroPython console, through mpremote."""

import contextlib
import io
from collections.abc import Callable, Iterator
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport
from serial import SerialException
from serial.tools import list_ports

from vacgauge.errors import UserError

_INTERRUPT_ATTEMPTS = 6
_CHUNK_BYTES = 1024
_TRACEBACK = b"Traceback"
# A running watchdog cannot be stopped, only slowed.
_SLOW_WATCHDOG = "import machine; machine.WDT(timeout=600_000).feed()"
_HELPERS = """
import os, sys
def files_below(folder):
    for name, kind, _, size in os.ilistdir(folder):
        if kind == 0x4000:
            yield from files_below(folder + "/" + name)
        yield folder + "/" + name, kind == 0x4000
"""


class NoMicroPython(UserError):
    """The port opened, but no prompt came."""


class NoFileSystem(UserError):
    """MicroPython runs, but could not mount its flash."""


def find_port() -> str:
    ports = sorted(port.device for port in list_ports.comports() if port.vid is not None)
    if not ports:
        raise UserError("no USB serial port found; plug the board in, or name it with --port")
    if len(ports) > 1:
        raise UserError(f"several serial ports found; choose one with --port: {', '.join(ports)}")
    return str(ports[0])


class Console:
    """A board whose program is stopped."""

    def __init__(self, transport: SerialTransport) -> None:
        self._transport = transport

    def run(self, code: str) -> None:
        self._transport.exec(code)

    def evaluate(self, expression: str) -> Any:
        return self._transport.eval(expression)

    def exists(self, path: str) -> bool:
        return bool(self._transport.fs_exists(path))

    def below(self, folder: str) -> list[tuple[str, bool]]:
        """Each path in a folder and whether it is a folder itself, those after their contents."""
        return list(self.evaluate(f"list(files_below({folder!r}))")) if self.exists(folder) else []

    def read(self, path: str) -> bytes:
        return bytes(self._transport.fs_readfile(path, _CHUNK_BYTES))

    def write(self, path: str, content: bytes, progress: Callable[[int], None]) -> None:
        self.run(_SLOW_WATCHDOG)
        self._transport.fs_writefile(path, content, _CHUNK_BYTES, lambda done, _: progress(done))

    def sha256(self, path: str) -> bytes:
        return bytes(self._transport.fs_hashfile(path, "sha256", _CHUNK_BYTES))

    def restart(self, listen_s: float = 0) -> str:
        """Reset the board, and return the traceback that it prints within that time, if any."""
        self._transport.in_raw_repl = False
        self._transport.exec_raw_no_follow(
            "import machine, time; time.sleep_ms(100); machine.reset()"
        )
        serial = self._transport.serial
        serial.timeout = listen_s
        if not serial.read_until(_TRACEBACK).endswith(_TRACEBACK):
            return ""
        serial.timeout = 0.5
        return str((_TRACEBACK + serial.read(1000)).decode(errors="replace"))


@contextlib.contextmanager
def connect(port: str) -> Iterator[Console]:
    """Stop the board's program. However the block ends, the board is started again."""
    try:
        transport = SerialTransport(port, timeout=0.5)
    except (TransportError, ValueError):
        raise UserError(
            f"cannot open {port}: it does not exist, is in use, or needs the dialout group"
        ) from None
    console = Console(transport)
    try:
        _interrupt(transport, port)
        console.run(_SLOW_WATCHDOG + _HELPERS)
        yield console
    except TransportExecError as error:
        cause = error.error_output.strip().splitlines()[-1]
        raise UserError(f"the board reported {cause}") from None
    except (TransportError, SerialException) as error:
        transport.in_raw_repl = False
        raise UserError(f"lost the board on {port} ({error}); run the command again") from None
    finally:
        with contextlib.suppress(TransportError, OSError):
            if transport.in_raw_repl:
                console.restart()
        with contextlib.suppress(OSError):
            transport.close()


def _interrupt(transport: SerialTransport, port: str) -> None:
    # mpremote prints what it heard when that was not a prompt.
    with contextlib.redirect_stdout(io.StringIO()):
        for _ in range(_INTERRUPT_ATTEMPTS):
            # A Ctrl-C is lost if it meets a callback, or a board that is still booting.
            try:
                transport.serial.timeout = 0.5
                transport.enter_raw_repl(soft_reset=False, timeout_overall=1.5)
                transport.serial.timeout = 10
                # Errors wait until the board is known to be an ESP32.
                transport.exec_raw(_SLOW_WATCHDOG)
                _check_file_system(transport)
                # Stops timers and interrupts, and frees the heap.
                transport.enter_raw_repl(soft_reset=True)
                return
            except TransportError:
                transport.in_raw_repl = False
    raise NoMicroPython(
        f"no MicroPython answers on {port}. Get the ESP32_GENERIC-OTA .bin, version 1.26.1 to "
        "1.29, from https://micropython.org/download/ESP32_GENERIC/ and pass it as --runtime"
    )


def _check_file_system(transport: SerialTransport) -> None:
    blocks, _ = transport.exec_raw("import os; print(os.statvfs('/')[2])")
    if blocks.strip() == b"0":
        raise NoFileSystem("the board's file system is corrupted; --runtime makes a new one")
