"""The firmware's own code, for a host that checks a setting exactly as the device does.

The firmware calls itself `app`, a name that users' programs have too. So here it is loaded as
`vacgauge.firmware.app`, and the modules beside this one pass on what the host needs of it.
"""

import builtins
import os
import sys
from collections.abc import Sequence
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from vacgauge.source import ROOT

# As on littlefs, a rename replaces its target. On Windows os.rename would refuse.
_OS = ModuleType("os")
vars(_OS).update(vars(os), rename=os.replace)


def _open(path: str, mode: str = "r") -> Any:
    """Text is UTF-8 and keeps its line ends, as on the device."""
    return open(path, mode) if "b" in mode else open(path, mode, encoding="utf-8", newline="")


def _import(
    name: str, scope: Any = None, local: Any = None, members: Any = (), level: int = 0
) -> ModuleType:
    if name == "os":
        return _OS
    if name.partition(".")[0] == "app":
        name = f"{__name__}.{name}"
    return builtins.__import__(name, scope, local, members, level)


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = {**vars(builtins), "__import__": _import, "open": _open}
        super().exec_module(module)


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: "Sequence[str] | None", target: "ModuleType | None" = None
    ) -> "ModuleSpec | None":
        if not name.startswith(f"{__name__}."):
            return None
        folders = [str(ROOT / "firmware")] if name == f"{__name__}.app" else path
        spec = PathFinder.find_spec(name, folders)
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


sys.meta_path.insert(0, _Finder())
