"""Decides at the start which wiring to use. Stored settings that do not suit never stop it."""

from app.boards import lookup, outputs_file, rules
from app.errors import Refusal
from app.event_codes import WIRING_UNSUITABLE

if False:  # types only
    from typing import Any

    from app.events import Events
    from app.settings.store import Store


def choose(store: "Store", events: "Events") -> "tuple[dict[str, Any], bool]":
    """The wiring settings and True; or those of the chip's plain board and False."""
    chip = lookup.running_chip()
    try:
        if store.unreadable:
            _recall(store)
        wiring = {key: store[key] for key in defaults()}
        if any(key in store.kept and key.startswith(("board", "pins.")) for key in wiring):
            raise Refusal("The board or one of its pins needs newer firmware")
        from app.boards.suitability import judge

        judge(wiring, chip)
    except Refusal as refusal:
        events.set(WIRING_UNSUITABLE, True, str(refusal))
        return lookup.settings_of(chip.plain_board), False
    return wiring, True


def defaults() -> "dict[str, Any]":
    settings = lookup.settings_of("diy")
    settings["board"] = "diy"
    return {key: settings[key] for key in rules.wiring_keys(settings)}


def _recall(store: "Store") -> None:
    """The defaults are the pins of another board, on which they could close a relay."""
    from app.settings.values import accept

    last = outputs_file.last_wiring()
    if not last:
        return
    wiring = {key: accept(key, last.get(key, value), True) for key, value in defaults().items()}
    if wiring["board"] != store["board"]:
        settings = lookup.settings_of(wiring["board"])
        for key in rules.DIVIDERS:
            wiring[key] = settings[key]
    store.held.update(wiring)
