"""What follows from a change of the wiring settings."""

from app.boards import lookup

if False:  # types only
    from typing import Any

    from app.settings.store import Store

    Values = dict[str, Any]

DIVIDERS = ("ch1.divider", "ch2.divider")


def check(store: "Store", proposed: "Values", changes: "Values") -> None:
    """The store's rule on the device. It adds to `proposed`, or raises Refusal."""
    if follow(store, proposed, changes):
        _judge(proposed, changes)
        from app.boards.versions import check_installed

        check_installed(proposed)


def follow(before: "Store | Values", proposed: "Values", changes: "Values") -> bool:
    """Add what a newly chosen board sets. True if the wiring changes."""
    settings = lookup.settings_of(proposed["board"])
    if proposed["board"] != before["board"]:
        old = lookup.settings_of(before["board"])
        for key, value in settings.items():
            # Between two circuits with the same inputs, a measured divider still holds.
            if key not in changes and (key not in DIVIDERS or value != old[key]):
                proposed[key] = value
    for key in changes:
        if key.startswith("pins.") and type(changes[key]) is str and changes[key] != before[key]:
            from app.boards.suitability import place_of

            proposed[key] = place_of(key, changes[key]).value()
    return any(proposed[key] != before[key] for key in wiring_keys(settings))


def factory_settings(store: "Store") -> "Values":
    """What a factory reset leaves in place of the defaults: the board with its own settings."""
    settings = lookup.settings_of(store["board"])
    settings["board"] = store["board"]
    from app.boards.place import OUTPUT_KEYS

    if any(type(store[key]) is str and store[key] != settings[key] for key in OUTPUT_KEYS):
        # The board's own pins would close an inverted output, or forget one on an expander.
        for key in wiring_keys(settings):
            settings[key] = store[key]
    return settings


def wiring_keys(settings: "Values") -> "list[str]":
    """Of a board's settings, those that take effect at the start."""
    return ["board"] + [key for key in settings if key not in DIVIDERS]


def _judge(proposed: "Values", changes: "Values") -> None:
    from app.boards.suitability import judge

    judge(proposed, lookup.running_chip(), changes)
