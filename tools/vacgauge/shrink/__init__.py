"""Makes the compiled firmware smaller in the heap, where all imported bytecode has to live.

Nothing here changes what the code does.
"""

from vacgauge.shrink import names
from vacgauge.shrink.mpy import Module

ALL_NAMES = "app/all_names.mpy"
_MOUNTED_AT = "/m/"  # by firmware/loader.py


def shrunk(modules: dict[str, bytes], sources: dict[str, bytes]) -> dict[str, bytes]:
    """All modules of a program by path, with short names in those that are compiled."""
    compiled = {}
    every_name: set[str] = set()
    for path, replacements in names.short_names(sources).items():
        stem = path.removesuffix(".py")
        if (file := stem + ".mpy") in modules:
            module = compiled[file] = Module.read(modules[file])
            dotted = stem.removesuffix("/__init__").replace("/", ".")
            # Tracebacks name the module instead of its file, since that name is kept anyway.
            replacements[path] = dotted
            module.names = [
                replacements.get(n, n) if isinstance(n, str) else n for n in module.names
            ]
            every_name |= {name for name in module.names if isinstance(name, str)}
            every_name |= {dotted.rpartition(".")[2], _MOUNTED_AT + file}
    if ALL_NAMES in compiled:
        compiled[ALL_NAMES].names += sorted(every_name)
    return modules | {file: module.written() for file, module in compiled.items()}
