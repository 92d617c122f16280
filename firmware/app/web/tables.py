"""Routes that take a table file. Each step borrows its own code, as the heap is at its fullest."""

from app.transient import borrowed

if False:  # types only
    from typing import Any

    from microdot import Request

    from app.controller import Controller


async def preview(request: "Request", controller: "Controller", index: int) -> "Any":
    return _describe(*await _receive(request, controller))


async def upload(request: "Request", controller: "Controller", index: int) -> "Any":
    table, notes = await _receive(request, controller)
    prefix = f"ch{index + 1}."
    try:
        with borrowed("app.measure.tables") as tables:
            changes = {
                prefix + "table": tables.write(controller, table),
                prefix + "gauge": "custom",
            }
        table.release()
        del tables
        controller.store.update(changes, internal=True)
    except OSError as error:
        with borrowed("app.web.reply") as reply:
            raise reply.unsaved(controller, error)
    with borrowed("app.measure.tables") as tables:
        return _describe(tables.uploaded(controller, index), notes)


async def _receive(request: "Request", controller: "Controller") -> "Any":
    with borrowed("app.measure.upload") as module:
        return await module.receive(
            request.stream, request.content_length, controller.hold, controller.store.folder
        )


def _describe(table: "Any", notes: "list[str]") -> "Any":
    with borrowed("app.web.curve") as curve:
        return curve.describe(table, notes)
