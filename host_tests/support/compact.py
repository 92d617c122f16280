"""Lets a script on MicroPython use the store from its source, whose schema needs CPython."""

from app.settings import defaults, key_lists, kinds, public_keys


def _stand_in(module):
    values = {name: getattr(module, name) for name in module.__precomputed__}
    return f"sys.modules[{module.__name__!r}] = type('compact', (), {values!r})\n"


# What the build would give the device.
COMPACT_SCHEMA = "import sys\n" + "".join(map(_stand_in, (defaults, key_lists, kinds, public_keys)))
