"""Code that is loaded for one job and then dropped, since imported bytecode lives in the heap.

A borrowed module must keep no state of its own: it starts afresh with each loan.
"""

import sys

if False:  # types only
    from typing import Any

load: "Any" = __import__  # On the device, firmware/loader.py puts its own here.
# Module name: [borrowers, names of the modules that its import loaded]
_loans: "dict[str, list[Any]]" = {}


class borrowed:
    """`with borrowed("app.x") as x:`; overlapping loans share one copy."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __enter__(self) -> "Any":
        name = self._name
        loan = _loans.setdefault(name, [0, []])
        loan[0] += 1
        if sys.implementation.name != "micropython":
            return load(name, None, None, ("__name__",))
        if name not in sys.modules:
            before = list(sys.modules)
            try:
                try:
                    load(name)
                finally:
                    loan[1] += [module for module in sys.modules if module not in before]
            except BaseException as error:
                self.__exit__()
                # MicroPython reports a heap that fills while it looks for a module as "no module".
                raise MemoryError(str(error)) if isinstance(error, ImportError) else error
        return sys.modules[name]

    def __exit__(self, *_: object) -> None:
        loan = _loans[self._name]
        loan[0] -= 1
        if not loan[0]:
            del _loans[self._name]
            drop(loan[1])


def drop(names: "list[str]") -> None:
    """Forget modules, so that the collector frees them once nothing uses them."""
    if sys.implementation.name != "micropython":
        return
    for name in names:
        if name in sys.modules and not name.startswith("asyncio"):
            del sys.modules[name]
            package, _, member = name.rpartition(".")
            if package in sys.modules:
                # Not `hasattr`, which would keep the name.
                sys.modules[package].__dict__.pop(member, None)
