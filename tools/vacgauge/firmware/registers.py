"""The firmware's extended register map, and the words for its numbers."""

from app import event_codes
from app.measure.calibration_reasons import REASONS
from app.modbus import commands
from app.modbus.table import Register, registers

__all__ = ["REASONS", "Register", "commands", "event_codes", "registers"]
