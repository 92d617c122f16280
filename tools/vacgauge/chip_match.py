"""Whether a chip, with a variant of MicroPython, is the one that a board is made with."""

from typing import Any

from vacgauge.errors import UserError
from vacgauge.firmware.boards import CHIPS, Board, Chip, board_named, chip_of, chip_of_build
from vacgauge.runtime_image import PROCESSORS, Processor, Runtime


def take_board(name: str | None, changes: dict[str, Any]) -> Board | None:
    """The board that --board or `--set board=` names. The latter is taken out of `changes`."""
    named = {name, changes.pop("board", None)} - {None}
    if len(named) > 1:
        raise UserError("--board and --set board= name different boards")
    return board_named(str(named.pop())) if named else None


def official_build(board: Board) -> str:
    return str(chip_of(board).builds[0])


def check_processor(board: Board, processor: Processor, subject: str) -> None:
    """`subject` begins the refusal, as in "this chip is"."""
    if processor != PROCESSORS[chip_of(board).image_id]:
        raise UserError(
            f"{subject} an {processor.label}, but {board.name} has an {chip_of(board).label}"
        )


def build_suits(board: Board, build: str) -> bool:
    """A build that somebody made for themselves is taken on trust."""
    chip = chip_of_build(build)
    return chip is None or board.chip == chip.name or board.name == chip.plain_board


def check_runtime(board: Board, runtime: Runtime) -> None:
    check_processor(board, runtime.processor, f"{runtime.path} is for")
    if not build_suits(board, runtime.build):
        raise UserError(
            f"{runtime.path} is {runtime.build}, but {board.name} needs {official_build(board)}"
        )


def chip_for(processor: Processor, build: str, board: Board | None) -> Chip:
    """The chip that settings must suit."""
    if chip := chip_of_build(build):
        return chip
    if board:
        return chip_of(board)
    return next(chip for chip in CHIPS if PROCESSORS[chip.image_id] == processor)
