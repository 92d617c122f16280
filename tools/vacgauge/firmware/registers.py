"""The firmware's extended register map, and the words for its numbers."""

from app import event_names
from app.measure.calibration_reasons import REASONS
from app.plant import commands
from app.plant.table import Register, registers

__all__ = ["REASONS", "Register", "commands", "event_names", "registers"]
