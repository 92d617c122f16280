import shlex
import signal
import sys
import tempfile
import threading
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from vacgauge.errors import UserError
from vacgauge.options import PasswordOption, SetOption, parse_settings

if TYPE_CHECKING:
    from vacgauge.sim import VirtualBoard

_DEFAULT_PORT = 8080
_NEEDS_LINUX = "the virtual board needs Linux: on Windows use WSL 2, on macOS a virtual machine"
_ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")  # by name, since Windows lacks the last


def command(
    folder: Annotated[
        Path | None,
        typer.Option(
            "--dir",
            file_okay=False,
            help="Holds the flash image and the board's ports. Without it nothing is kept.",
        ),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(
            min=0,
            max=65535,
            help=f"Where the pages appear on 127.0.0.1: {_DEFAULT_PORT}, or any that is free.",
        ),
    ] = None,
    still: Annotated[
        bool, typer.Option("--still", help="Hold both chambers at 1000 mbar.")
    ] = False,
    password: PasswordOption = None,
    assignments: SetOption = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Show the pressures, read over the bus.")
    ] = False,
    blank: Annotated[
        bool, typer.Option("--blank", help="Start a new board with MicroPython alone.")
    ] = False,
    ota: Annotated[
        bool, typer.Option(help="Be the ESP32_GENERIC-OTA build, or ESP32_GENERIC.")
    ] = True,
    erase_ms: Annotated[
        int, typer.Option(min=0, max=1000, help="How long a flash erase takes.")
    ] = 45,
    echo: Annotated[
        bool, typer.Option("--echo", help="The transceiver hears what it sends.")
    ] = False,
    heap_kb: Annotated[
        int | None,
        typer.Option(
            min=32,
            max=65536,
            help="The heap that the firmware gets: by default 1024, or the size of the PSRAM. "
            "The classic ESP32 has 108 kB, but the usual 64-bit interpreter needs more.",
        ),
    ] = None,
    board_name: Annotated[
        str | None,
        typer.Option(
            "--board",
            metavar="NAME",
            help="One of those that 'vacgauge boards' lists: by default diy, or the one in --dir.",
        ),
    ] = None,
    psram: Annotated[
        bool | None, typer.Option(help="Fit PSRAM, or leave it out. By default as it is sold.")
    ] = None,
    chip_time: Annotated[
        bool, typer.Option(help="Flash, I2C, SPI and WiFi calls take as long as on the chip.")
    ] = True,
    one_chamber: Annotated[
        bool, typer.Option("--one-chamber", help="Put both heads on one turbo-pumped chamber.")
    ] = False,
) -> None:
    """Run the firmware on a virtual board, until Ctrl-C."""
    if sys.platform != "linux":
        raise UserError(_NEEDS_LINUX)
    from vacgauge import runtime
    from vacgauge.sim import Options, VirtualBoard
    from vacgauge.sim.folder import board_in, prepare
    from vacgauge.sim.ports import is_free

    changes = parse_settings(assignments)
    if blank and (changes or password is not None):
        raise UserError("--blank accepts no --set or --password: the board has no firmware")
    if port and not is_free(port):
        raise UserError(f"cannot use port {port}; choose another with --port")
    if port is None:
        port = _DEFAULT_PORT if is_free(_DEFAULT_PORT) else 0

    kept_board = board_in(folder)

    # A signal unwinds the stack, wherever it arrives.
    for name in _ENDING_SIGNALS:
        signal.signal(signal.Signals[name], _end)
    with ExitStack() as stack:
        options = Options(
            port=port,
            still=still,
            ota=ota,
            erase_ms=erase_ms,
            echo=echo,
            heap=heap_kb and heap_kb * 1024,
            board=board_name or kept_board or Options.board,
            psram=psram,
            chip_time=chip_time,
            one_chamber=one_chamber,
            striking="sometimes",
            interpreter=runtime.micropython(),
        )
        folder = folder or Path(
            stack.enter_context(tempfile.TemporaryDirectory(prefix="vacgauge-"))
        )
        password = prepare(folder, options, blank, changes, password)
        if kept_board not in (None, options.board):
            print(f"{folder} was set up for {kept_board}, and keeps its settings", file=sys.stderr)
        board = VirtualBoard(folder, options).start(wait=False)
        stack.callback(board.stop)
        _announce(board, password)
        if watch:
            from vacgauge.sim.watch import show

            show(board)
        threading.Event().wait()


def _end(*_: object) -> None:
    for name in _ENDING_SIGNALS:
        signal.signal(signal.Signals[name], signal.SIG_IGN)
    raise SystemExit(0)


def _announce(board: "VirtualBoard", password: "str | None") -> None:
    serving = board.wait()
    settings = board.saved_settings()
    lines = [f"ready  {board.url}  {board.folder}"]
    if serving:
        unknown = "as set before" if settings["password"] else "none yet; set it on the pages"
        lines += [
            f"  Pages     {board.url}",
            f"  Password  {password or unknown}",
            f"  Modbus    {_mbpoll(settings)} {_quoted(board.rs485)}",
        ]
    else:
        lines.append(f"  No firmware is running: vacgauge flash --port {_quoted(board.console)}")
    print("\n".join(lines), flush=True)


def _quoted(path: Path) -> str:
    return shlex.quote(str(path))


def _mbpoll(settings: dict[str, Any]) -> str:
    line = f"-a {settings['modbus.id']} -b {settings['modbus.baud']} -P none"
    return f"mbpoll -m rtu {line} -0 -r 3000 -c 2 -t 4:float -B"
