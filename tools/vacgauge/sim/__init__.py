"""The virtual board: real MicroPython, with an ESP32's peripherals around it.

This package is the supervisor, which runs on the host; `board` is the part inside MicroPython.
"""

from vacgauge.sim.options import Options
from vacgauge.sim.virtual_board import VirtualBoard

__all__ = ["Options", "VirtualBoard"]
