"""A board's MicroPython console, through mpremote."""

import base64
import contextlib
import io
from collections.abc import Callable, Iterator
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport
from serial import Serial, SerialException
from serial.tools import list_ports

from vacgauge import usb
from vacgauge.errors import Interrupted, UserError, on_interruption

# A Ctrl-C is lost if it meets a callback, which is up to half of the time, or a board that is
# still booting. The next must wait until the launcher has released the outputs.
_INTERRUPT_ATTEMPTS = 20
_INTERRUPT_WAIT_S = 0.5
_CHUNK_BYTES = 1024
_WRITE_BYTES = 3072
_TRACEBACK = b"Traceback"
# A running watchdog cannot be stopped, only slowed.
_SLOW_WATCHDOG = "import machine; machine.WDT(timeout=600_000).feed()"
_HELPERS = """
import os, sys
from binascii import a2b_base64
def files_below(folder):
    for name, kind, _, size in os.ilistdir(folder):
        if kind == 0x4000:
            yield from files_below(folder + "/" + name)
        yield folder + "/" + name, kind == 0x4000
"""


class CannotOpen(UserError):
    """The port is not there, or not ours to use."""


class LostBoard(UserError):
    """The port, or the prompt, went away."""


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
    """A board whose program is stopped. `state` says what an interruption would leave on it."""

    def __init__(self, transport: SerialTransport) -> None:
        self._transport = transport
        self.state = "nothing on the board was changed"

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
        # mpremote's own way spells out each byte, which takes twice as long on the line.
        self.run(f"{_SLOW_WATCHDOG}; file = open({path!r}, 'wb')")
        for start in range(0, len(content), _WRITE_BYTES):
            piece = content[start : start + _WRITE_BYTES]
            self.run(f"file.write(a2b_base64({base64.b64encode(piece)!r}))")
            progress(start + len(piece))
        self.run("file.close()")

    def sha256(self, path: str) -> bytes:
        return bytes(self._transport.fs_hashfile(path, "sha256", _CHUNK_BYTES))

    def restart(self, listen_s: float = 0) -> str:
        """Reset the board, and return the traceback that it prints within that time, if any."""
        port = usb.Port(self._transport.device_name)
        self._transport.in_raw_repl = False
        self._transport.exec_raw_no_follow(
            "import machine, time; time.sleep_ms(100); machine.reset()"
        )
        with contextlib.suppress(OSError):
            return _traceback(self._transport.serial, listen_s)
        # The port went with the reset. What the board prints before it is back is lost.
        _close(self._transport)
        for name in port.tries(listen_s):
            with (
                contextlib.suppress(OSError, TransportError),
                contextlib.closing(SerialTransport(name)) as again,
            ):
                return _traceback(again.serial, listen_s)
        return ""


def _traceback(serial: Serial, listen_s: float) -> str:
    serial.timeout = listen_s
    if not serial.read_until(_TRACEBACK).endswith(_TRACEBACK):
        return ""
    serial.timeout = 0.5
    return (_TRACEBACK + serial.read(1000)).decode(errors="replace")


@contextlib.contextmanager
def connect(port: str) -> Iterator[Console]:
    """Stop the board's program. However the block ends, the board is started again."""
    try:
        transport = SerialTransport(port, timeout=0.5)
    except (TransportError, ValueError):
        raise CannotOpen(
            f"cannot open {port}: it does not exist, is in use, or on Linux needs the dialout group"
        ) from None
    console = Console(transport)
    try:
        with on_interruption(""):
            _interrupt(transport, port)
            console.run(_SLOW_WATCHDOG + _HELPERS)
            yield console
    except Interrupted:
        raise Interrupted(f"{console.state}. {_start_again(console, transport)}") from None
    except TransportExecError as error:
        cause = error.error_output.strip().splitlines()[-1]
        raise UserError(f"the board reported {cause}; {console.state}") from None
    except (TransportError, SerialException) as error:
        transport.in_raw_repl = False
        raise LostBoard(
            f"lost the board on {port} ({error}); {console.state}. "
            "Reset it, or run the command again"
        ) from None
    finally:
        with contextlib.suppress(TransportError, OSError):
            if transport.in_raw_repl:
                console.restart()
        _close(transport)


def _close(transport: SerialTransport) -> None:
    # mpremote's own way first sets the modem lines, which fails on a port that has gone.
    for close in (transport.close, transport.serial.close):
        with contextlib.suppress(OSError):
            close()


def _start_again(console: Console, transport: SerialTransport) -> str:
    """The interruption may have cut an exchange in two, so the prompt is sought afresh."""
    with contextlib.suppress(UserError, TransportError, OSError, KeyboardInterrupt):
        _interrupt(transport, "")
        console.restart()
        return "It has been restarted"
    transport.in_raw_repl = False
    return "It could not be restarted: reset it"


def _interrupt(transport: SerialTransport, port: str) -> None:
    # mpremote prints what it heard when that was not a prompt.
    with contextlib.redirect_stdout(io.StringIO()):
        for _ in range(_INTERRUPT_ATTEMPTS):
            try:
                transport.serial.timeout = _INTERRUPT_WAIT_S
                transport.enter_raw_repl(soft_reset=False, timeout_overall=_INTERRUPT_WAIT_S)
                transport.serial.timeout = 10
                # A late prompt, the answer to an earlier attempt, would pass for a refusal.
                transport.use_raw_paste = False
                # Errors wait until the board is known to be an ESP32.
                transport.exec_raw(_SLOW_WATCHDOG)
                _check_file_system(transport)
                # Stops timers and interrupts, and frees the heap.
                transport.enter_raw_repl(soft_reset=True)
                transport.use_raw_paste = True
                return
            except TransportError:
                transport.in_raw_repl = False
    raise NoMicroPython(
        f"no MicroPython answers on {port}. Name the board with --board to have it fetched from "
        "micropython.org, or pass its .bin as --runtime"
    )


def _check_file_system(transport: SerialTransport) -> None:
    blocks, _ = transport.exec_raw("import os; print(os.statvfs('/')[2])")
    if blocks.strip() == b"0":
        raise NoFileSystem("the file system is corrupted; --board or --runtime makes a new one")
