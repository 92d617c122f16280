"""Vacuum gauge arithmetic for MicroPython and CPython. It touches no hardware.

Two integer quantities run through the package, so that a reading allocates nothing:
a *signal* is a head's output in microvolts, and a *level* is a pressure (see `vacuum.level`).

The modules in `__all__` are the public API, with every name that has no leading underscore.
Of `table_file`, that is its own names, `reader.Reader` and `meaning.interpret`.
"""

if False:  # types only
    __all__ = (
        "approximation",
        "download",
        "fixed",
        "laws",
        "level",
        "presets",
        "relay",
        "rows",
        "snapping",
        "steps",
        "stored_table",
        "table",
        "table_file",
        "units",
    )
