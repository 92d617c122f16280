"""A virtual board on which delays can be measured."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from vacgauge import bundle, image
from vacgauge.sim import Options, VirtualBoard


@contextmanager
def timed_board(settings: dict[str, Any]) -> Iterator[VirtualBoard]:
    with TemporaryDirectory() as folder:
        # The board's clock must run on when the host is slow, or delays would not show.
        board = VirtualBoard(Path(folder), Options(max_stall_ms=None))
        image.create(board.flash, bundle.build())
        image.apply_settings(board.flash, settings)
        with board:
            yield board
