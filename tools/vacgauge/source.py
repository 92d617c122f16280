"""Where the device's source code lies: in a checkout, or inside the installed package."""

import sys
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_INSTALLED = _PACKAGE / "device"

ROOT = _INSTALLED if _INSTALLED.is_dir() else _PACKAGE.parents[1]
"""The folder that holds firmware/, lib/ and web/."""


def make_device_code_importable() -> None:
    """The libraries in lib/. The firmware itself is reached through `vacgauge.firmware`."""
    if str(ROOT / "lib") not in sys.path:
        sys.path.append(str(ROOT / "lib"))
