"""Writes the backup file, which app.web.restore reads."""

import json

from app.errors import Refusal
from app.transient import borrowed
from app.web.backup_format import FORMAT, LEFT_OUT, MAGIC
from app.web.reply import streamed

if False:  # types only
    from collections.abc import Iterator
    from typing import Any

    from microdot import Request, Response

    from app.controller import Controller


async def download(request: "Request", controller: "Controller") -> "Response":
    name = controller.store["wifi.hostname"] + "-backup.txt"
    return streamed(_lines(controller), "text/plain; charset=UTF-8", name)


def _lines(controller: "Controller") -> "Iterator[str]":
    store = controller.store
    settings = store.public()
    yield f"{MAGIC} {FORMAT}\n# version {controller.version}, serial {controller.hardware.serial}\n"
    for index in range(2):
        gauge = f"ch{index + 1}.gauge"
        if settings[gauge] == "custom" and not _table(controller, index):
            settings[gauge] = "none"
            yield f"# The table of channel {index + 1} was damaged.\n"
    yield "[settings]\n"
    for key in sorted(settings):
        # A name that this board made for itself must not be copied to another.
        if key != LEFT_OUT and settings[key] != store.board_name:
            yield f"{key} = {json.dumps(settings[key])}\n"
    del settings
    for index in range(2):
        table = _table(controller, index)
        if table:
            yield f"[table {index + 1}]\n"
            with borrowed("vacuum.rows") as rows:
                yield from rows.csv(rows.points(table))
            del table
    yield "[end]\n"


def _table(controller: "Controller", index: int) -> "Any":
    with borrowed("app.measure.tables") as tables:
        try:
            return tables.uploaded(controller, index)
        except Refusal:
            return None
