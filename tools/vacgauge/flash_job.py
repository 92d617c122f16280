"""The steps of `vacgauge flash`, from whatever a board holds to the running firmware."""

from dataclasses import dataclass
from typing import Any

from vacgauge import bundle as bundles
from vacgauge import chip_match, data_folder, flashing, options, runtime_download, runtime_flashing
from vacgauge.console import Console, NoFileSystem, NoMicroPython, connect
from vacgauge.errors import UserError, on_interruption
from vacgauge.firmware.boards import Board, Chip, beyond_first_release
from vacgauge.progress import progress_bar
from vacgauge.runtime_image import VERSIONS, Runtime
from vacgauge.survey import Survey, serial_number, survey
from vacgauge.usb import Port

Files = dict[str, bytes]


@dataclass(frozen=True)
class FlashJob:
    """`runtime` is a MicroPython to write in any case; `new_runtime` asks for the board's own."""

    bundle: bytes
    changes: dict[str, Any]
    password: str | None
    board: Board | None
    runtime: Runtime | None
    new_runtime: bool
    baud: int
    listen_s: float

    def run(self, port: Port) -> None:
        data: Files | None = None
        try:
            with connect(port.name) as console:
                found = survey(console)
                print(f"{port.name}: {found}", flush=True)
                if not self._needs_runtime(found):
                    return self._install(console, found, after_runtime=False)
                data = flashing.read_data(console)
                runtime_flashing.keep_data(serial_number(console), data)
        except (NoMicroPython, NoFileSystem):
            if not (self.runtime or self.board):
                raise

        with on_interruption("nothing on the board was changed"):
            runtime = self.runtime or self._fetch()
        # A setting that would be refused in the end is refused while the board is still whole.
        if data is not None or self.board:
            chip = chip_match.chip_for(runtime.processor, runtime.build, self.board)
            self._edit(data or {}, chip, self.password)
        with runtime_flashing.replaced(port, runtime, self.baud, data is not None) as console:
            found = survey(console)
            print(f"{port.name}: {found}", flush=True)
            _check_usable(found)
            self._install(console, found, after_runtime=True)

    def _needs_runtime(self, found: Survey) -> bool:
        """Refuses a board that is not the one named."""
        if self.board:
            chip_match.check_processor(self.board, found.processor, "this chip is")
        if self.runtime and self.runtime.processor != found.processor:
            wrong = f"{self.runtime.path} is for an {self.runtime.processor.label}"
            raise UserError(f"this chip is an {found.processor.label}, but {wrong}")
        if self.runtime or self.new_runtime:
            return True
        if not self.board:
            _check_usable(found)
        elif not chip_match.build_suits(self.board, found.build):
            raise UserError(
                f"this chip runs MicroPython's {found.build}, but {self.board.name} needs "
                f"{chip_match.official_build(self.board)}; if it is that board, add --new-runtime"
            )
        return not found.is_usable

    def _fetch(self) -> Runtime:
        assert self.board
        runtime = runtime_download.fetch(chip_match.official_build(self.board))
        chip_match.check_runtime(self.board, runtime)
        return runtime

    def _install(self, console: Console, found: Survey, after_runtime: bool) -> None:
        serial = serial_number(console)
        chip = chip_match.chip_for(found.processor, found.build, self.board)
        if "SPIRAM" in found.build and not found.has_psram:
            print("This MicroPython is made for PSRAM, and has found none. Is it the right board?")
        on_board, kept = flashing.read_data(console), runtime_flashing.kept_data(serial)
        if after_runtime:
            # Another variant's place for files may hold a file system from long ago.
            data = on_board | kept
        else:
            data = on_board if "settings" in on_board else on_board | kept
        password = self.password
        if password is None and not data_folder.edit(data, {}, None, chip)[1]["password"]:
            password = options.make_password()
        data, values = self._edit(data, chip, password)

        changed = {name: content for name, content in data.items() if on_board.get(name) != content}
        if password != self.password:
            # Said first, or an interruption could leave a password that nobody knows.
            print(f"This board gets the password {password}", flush=True)
        with progress_bar("Copying") as progress:
            flashing.install(console, self.bundle, changed, progress, beyond_first_release(values))
        runtime_flashing.forget_data(serial)
        print(f"Version {bundles.describe(self.bundle)['version']} is installed and verified.")
        _print_access(values, serial, password)
        if traceback := console.restart(self.listen_s):
            print(traceback)
            raise UserError("the firmware reported the error above when it started")

    def _edit(self, data: Files, chip: Chip, password: str | None) -> tuple[Files, dict[str, Any]]:
        changes = self.changes
        if self.board:
            changes = {"board": self.board.name} | changes
        elif not any(name.startswith("settings") for name in data):
            changes = {"board": chip.plain_board} | changes
        return data_folder.edit(data, changes, password, chip)


def _check_usable(found: Survey) -> None:
    if not found.is_usable:
        raise UserError(
            f"the board runs {found}, but the firmware needs {VERSIONS}. Name the board with "
            "--board to have that fetched, or pass such a .bin as --runtime"
        )


def _print_access(values: dict[str, Any], serial: str, password: str | None) -> None:
    name = values["ap.ssid"] or f"vacgauge-{serial[-6:]}"
    print(f"Access point: {name}{'' if values['ap.password'] else ' (open)'}")
    print("Address:      http://192.168.4.1")
    print(f"Password:     {password or 'unchanged'}", flush=True)
