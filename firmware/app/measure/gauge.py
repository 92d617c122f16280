"""Which lookup table a channel's settings describe. Runs on CPython too."""

import vacuum.table  # noqa: F401  (Loaded for good here, not anew with each loan below.)
from app.transient import borrowed

if False:  # types only
    from collections.abc import Callable
    from typing import Any

    from vacuum.table import Table

    Getter = Callable[[str], Any]

# The meter's tables by channel, with the settings that they came from.
_in_use: "dict[str, tuple[tuple[Any, ...], Table | None]]" = {}


def load(get: "Getter", prefix: str, folder: str, keep: bool = False) -> "Table | None":
    """The table of channel "ch1." or "ch2."; None for the gauge "none". Raises Refusal.

    With `keep`, later calls for the same gauge cost nothing.
    """
    name = get(prefix + "gauge")
    source = name, get(prefix + ("table" if name == "custom" else "full_scale"))
    table = None
    for its_source, its_table in _in_use.values():
        if its_source == source:
            table = its_table
    if not table and name == "custom":
        with borrowed("app.measure.stored") as stored:
            table = stored.read(folder, source[1], prefix + "gauge")
    elif not table and name != "none":
        with borrowed("vacuum.laws") as laws:
            table = laws.build(*source)
    if keep:
        _in_use[prefix] = source, table
    return table


def snap_limits(
    get: "Getter", prefix: str, folder: str, limits: "list[float | None]"
) -> "list[float | None]":
    """Each limit on its nearest row. Without a gauge there are no rows, and limits stay."""
    table = load(get, prefix, folder)
    return [table.snap(limit) if table and limit is not None else limit for limit in limits]
