"""Reads a backup's [settings]."""

import asyncio

from app.errors import Refusal
from app.web.backup import LEFT_OUT

if False:  # types only
    from typing import Any

    from app.settings.store import Store
    from app.web.backup.reading import Lines


async def read_settings(lines: "Lines", store: "Store") -> "dict[str, Any]":
    """What has to change. What the file does not name goes back to its default."""
    settings = _defaults(store)
    await asyncio.sleep_ms(0)
    from app.web.body import parse_json

    # Setting the gauge of a channel in doubt vouches for it, which a mere default must not do.
    unvouched = [f"ch{number}.gauge" for number in (1, 2) if store[f"ch{number}.doubt"]]
    while line := await lines.read():
        name, _, text = line.partition(b"=")
        try:
            ((key, value),) = parse_json(b'{"' + name.strip() + b'":' + text + b"}").items()
        except (Refusal, ValueError):
            raise lines.refusal("a line such as modbus.id = 1 is expected")
        if key not in settings:
            raise lines.refusal(f"{key} is not a setting that this version restores")
        settings[key] = value
        if key in unvouched:
            unvouched.remove(key)
        await asyncio.sleep_ms(0)
    for key in unvouched:
        del settings[key]
    if settings["board"] != store["board"]:
        return settings  # or the board's own pins would replace those that are left out
    # What stays the same would only fill the heap.
    return {
        key: value
        for key, value in settings.items()
        if value != store[key] or key in store.kept or key.endswith(".gauge")
    }


def _defaults(store: "Store") -> "dict[str, Any]":
    from app.settings import keys

    settings = keys.public(keys.preset(store.board_name))
    del settings[LEFT_OUT]
    return settings
