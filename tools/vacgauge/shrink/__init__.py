"""Makes the compiled firmware smaller in the heap, where all imported bytecode has to live.

Nothing here changes what the code does, or the line numbers in a traceback.
"""

from vacgauge.shrink import mpy, names


def shrunk(modules: dict[str, bytes], sources: dict[str, bytes]) -> dict[str, bytes]:
    """All modules of a program by path, with short names in those that are compiled."""
    result = dict(modules)
    for path, replacements in names.short_names(sources).items():
        stem = path.removesuffix(".py")
        if (compiled := stem + ".mpy") in modules:
            # Tracebacks name the module instead of its file, since that name is kept anyway.
            module = stem.removesuffix("/__init__").replace("/", ".")
            result[compiled] = mpy.rename(modules[compiled], {**replacements, path: module})
    return result
