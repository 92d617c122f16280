"""Host tools for the dual vacuum gauge controller. A script starts at `connect`."""

from importlib import import_module
from typing import TYPE_CHECKING

from vacgauge.errors import UserError
from vacgauge.source import make_device_code_importable

if TYPE_CHECKING:
    from vacgauge.client.controller import Controller, connect
    from vacgauge.client.link import LinkError
    from vacgauge.client.reading import Channel, Limits, Reading

__all__ = ["Channel", "Controller", "Limits", "LinkError", "Reading", "UserError", "connect"]

# The host checks settings and tables with the very code that the device runs.
make_device_code_importable()

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Every command imports this package, and few of them need a Modbus client."""
        if name in __all__:
            for module in ("reading", "link", "controller"):
                if found := getattr(import_module(f"vacgauge.client.{module}"), name, None):
                    return found
        raise AttributeError(f"module 'vacgauge' has no attribute {name!r}")
