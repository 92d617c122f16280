"""The firmware's chips and boards."""

from collections.abc import Callable
from typing import Any

from app.boards import rules, suitability
from app.boards.catalogue import BOARDS, CHIPS
from app.boards.description import Board, Chip
from app.boards.lookup import settings_of
from app.boards.versions import beyond_first_release, releases_every_kind
from app.memory import check_fits_classic
from vacgauge.errors import UserError

__all__ = [
    "BOARDS",
    "CHIPS",
    "Board",
    "Chip",
    "beyond_first_release",
    "board_named",
    "chip_of",
    "chip_of_build",
    "releases_every_kind",
    "rule_for",
    "settings_of",
]


def board_named(name: str) -> Board:
    for board in BOARDS:
        if board.name == name:
            return board
    names = ", ".join(board.name for board in BOARDS)
    raise UserError(f"there is no board {name!r}; choose from {names}")


def chip_of(board: Board) -> Chip:
    """The chip that the board is made with. Another build for its family may do as well."""
    return next(chip for chip in CHIPS if chip.name == board.chip)


def chip_of_build(build: str) -> "Chip | None":
    """The chip for one of MicroPython's stock builds, as `sys.implementation._build` names it."""
    return next((chip for chip in CHIPS if build in chip.builds), None)


def rule_for(chip: "Chip | None") -> Callable[[Any, dict[str, Any], dict[str, Any]], None]:
    """The settings store's rule for this chip, or else for the one that the board is made with."""

    def rule(store: Any, proposed: dict[str, Any], changes: dict[str, Any]) -> None:
        target = chip or chip_of(board_named(proposed["board"]))
        if rules.follow(store, proposed, changes):
            suitability.judge(proposed, target, changes)
        if target.name == "esp32":
            check_fits_classic(proposed, changes)

    return rule
