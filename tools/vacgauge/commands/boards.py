import json
from typing import Annotated, Any, Optional

import typer

from vacgauge.firmware.boards import BOARDS, Board, board_named, chip_of, settings_of


def command(
    name: Annotated[
        Optional[str], typer.Argument(help="Show this board with the settings that it sets.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """List the boards that the firmware runs on."""
    boards = [board_named(name)] if name else BOARDS
    if as_json:
        found = [_facts(board) for board in boards]
        print(json.dumps(found[0] if name else found))
        return
    for board in boards:
        chip = chip_of(board)
        print(f"{board.name:<20}{board.label}")
        print(f"{'':<20}{board.summary}")
        print(f"{'':<20}{chip.label}, with MicroPython's build {chip.builds[0]}")
    if name:
        print()
        markings = {value: f"  ({marking})" for marking, value in boards[0].terminals}
        for key, value in settings_of(name).items():
            marking = markings.get(value, "") if key.startswith("pins.") else ""
            print(f"{key:<20}{json.dumps(value)}{marking}")


def _facts(board: Board) -> dict[str, Any]:
    chip = chip_of(board)
    return {
        "name": board.name,
        "label": board.label,
        "summary": board.summary,
        "chip": chip.label,
        "build": chip.builds[0],
        "image_offset": chip.image_offset,
        "terminals": dict(board.terminals),
        "settings": settings_of(board.name),
    }
