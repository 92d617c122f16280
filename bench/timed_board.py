"""A virtual board on which delays can be measured."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bench import baseline
from vacgauge import bundle, image
from vacgauge.sim import Options, VirtualBoard

ERASE_MS = 45


@contextmanager
def timed_board(
    settings: dict[str, Any], release: str = "ours", chip_time: bool = False
) -> Iterator[VirtualBoard]:
    with TemporaryDirectory() as folder:
        # The board's clock must run on when the host is slow, or delays would not show.
        options = Options(max_stall_ms=None, chip_time=chip_time, erase_ms=ERASE_MS * chip_time)
        board = VirtualBoard(Path(folder), options)
        if release == baseline.NAME:
            baseline.flash(board.flash, settings)
        else:
            image.create(board.flash, bundle.build())
            image.apply_settings(board.flash, settings)
        with board:
            yield board
