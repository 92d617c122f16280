"""Syntax trees of the firmware's source."""

import ast
import gc
import threading

_parsing = threading.RLock()


def parse(source: bytes) -> ast.Module:
    """On Python 3.11, `ast.parse` fails if a collection lets another thread or finaliser parse."""
    with _parsing:
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return ast.parse(source)
        finally:
            if was_enabled:
                gc.enable()
