"""The uploaded tables that a controller keeps. Borrowed."""

from app.measure import gauge
from app.transient import borrowed

if False:  # types only
    from app.controller import Controller
    from vacuum.table import Table


def uploaded(controller: "Controller", index: int) -> "Table | None":
    """The channel's upload, even while a preset is selected. Raises Refusal if it is damaged."""
    prefix = f"ch{index + 1}."
    name = controller.store[prefix + "table"]
    settings = {prefix + "gauge": "custom" if name else "none", prefix + "table": name}
    return gauge.load(settings.get, prefix, controller.store.folder)


def write(controller: "Controller", table: "Table") -> str:
    """Put the table in flash and return its name, which counts once a chN.table holds it."""
    folder = controller.store.folder
    with borrowed("app.measure.stored") as stored:
        name: str = stored.name_of(table)
        if not stored.is_whole(folder, name):
            with controller.hold:
                stored.write(folder, table)
    if any(not channel.table for channel in controller.meter.channels):
        # If this has mended a damaged file, no setting is going to change.
        controller.meter.configure()
    return name
