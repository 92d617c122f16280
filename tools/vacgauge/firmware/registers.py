"""The firmware's extended register map, and the words for its numbers."""

from app import event_codes
from app.measure.calibration_reasons import REASONS
from app.measure.reading import STATUS_NAMES
from app.modbus import layout
from app.modbus.declaration import Register
from app.modbus.registers import REGISTERS
from app.switching.contacts import NAMES as OUTPUT_NAMES

__all__ = [
    "OUTPUT_NAMES",
    "REASONS",
    "REGISTERS",
    "STATUS_NAMES",
    "Register",
    "event_codes",
    "layout",
]
