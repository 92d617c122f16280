"""The folder that holds a virtual board between runs."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from vacgauge import bundle, image
from vacgauge.errors import UserError
from vacgauge.options import make_password
from vacgauge.sim.options import Options

_BOARD_FILE = "board"


def board_in(folder: "Path | None") -> "str | None":
    """The board that last ran in a used folder."""
    if folder and (folder / _BOARD_FILE).is_file() and (folder / "flash.img").exists():
        return (folder / _BOARD_FILE).read_text(errors="replace").strip()
    return None


def name_board(flash: Path, board: str) -> None:
    """Tell a new installation which board it is on, as `vacgauge flash --board` does."""
    if board != Options.board:
        image.apply_settings(flash, {"board": board})


@contextmanager
def claimed(folder: Path) -> Iterator[int]:
    """Keep a second board out of the folder. Yields the folder's descriptor."""
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UserError(f"another virtual board is running in {folder}") from None
        yield descriptor
    finally:
        os.close(descriptor)


def prepare(
    folder: Path, options: Options, blank: bool, changes: dict[str, Any], password: "str | None"
) -> "str | None":
    """Flash a new board, or change a used one's settings; all or nothing.

    Returns the password that was saved. A new board that is given none gets one.
    """
    flash = folder / "flash.img"
    if flash.exists():
        with claimed(folder):
            if changes or password is not None:
                image.apply_settings(flash, changes, password)
            (folder / _BOARD_FILE).write_text(options.board + "\n")
        return password
    with TemporaryDirectory() as scratch:
        new = Path(scratch, flash.name)
        image.create(new, None if blank else bundle.build(), options.filesystem_size)
        if not blank:
            password = make_password() if password is None else password
            name_board(new, options.board)
            image.apply_settings(new, changes, password)
        folder.mkdir(parents=True, exist_ok=True)
        with claimed(folder):
            (folder / _BOARD_FILE).write_text(options.board + "\n")
            shutil.copyfile(new, folder / "flash.img.new").replace(flash)
    return password
