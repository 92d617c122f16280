"""From a channel's settings to its lookup table, and to the `Gauge` that stays of it."""

from app.errors import Refusal
from app.settings.gauge import Gauge
from app.settings.keys import CHANNELS

if False:  # types only
    from collections.abc import Generator
    from typing import Any

    from app.settings.gauge import Getter
    from app.settings.store import Store
    from vacuum.table import Table

_ROWS_IN_RAM = 64


def source_of(get: "Getter", prefix: str) -> "tuple[Any, ...]":
    """The gauge's name, and its file or full scale: all that its table depends on."""
    name = get(prefix + "gauge")
    return name, get(prefix + ("table" if name == "custom" else "full_scale"))


def table_of(store: "Store", index: int, uploaded: bool = False) -> "Table | None":
    """The whole table in use; or the upload, even beside a preset. Raises Refusal if damaged."""
    prefix = CHANNELS[index]
    if not uploaded:
        return table_from(source_of(store.held.get, prefix), prefix, store.folder)
    name = store[prefix + "table"]
    return table_from(("custom", name), prefix, store.folder) if name else None


def table_from(source: "tuple[Any, ...]", prefix: str, folder: str) -> "Table | None":
    name, detail = source
    if name == "none":
        return None
    if name != "custom":
        from vacuum.laws import build

        return build(name, detail)
    key = prefix + "gauge"
    if not detail:
        raise Refusal(f"{key} can be custom only after a table has been uploaded", key=key)
    from vacuum.stored_table import read

    try:
        return read(folder, detail)
    except (OSError, ValueError):
        raise Refusal(f"{key}: the uploaded table is damaged; upload it again", key=key)


def build_gauge(
    source: "tuple[Any, ...]", prefix: str, store: "Store"
) -> "Generator[None, None, Gauge | None]":
    """In steps, as `vacuum.steps` describes. Raises Refusal."""
    with store.hold:
        table = table_from(source, prefix, store.folder)
    if not table:
        return None
    yield
    from vacuum.approximation import approximate

    signals, levels = yield from approximate(table)
    gauge = Gauge(levels)
    gauge.source, gauge.signals = source, signals
    gauge.kind, gauge.alive, gauge.zero = table.kind, table.alive, table.zero
    gauge.proportional = table.interpolation == "linear" and table.zero is not None
    if len(table.levels) > _ROWS_IN_RAM:
        gauge.file = store.folder, source[1], store.hold
    else:
        gauge.rows = table.levels
    table.release()
    return gauge
