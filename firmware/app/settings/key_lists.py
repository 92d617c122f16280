"""Some groups of the schema's keys, in the compact form that the device gets."""

from app.settings.schema import SETTINGS
from app.settings.wiring import WIRING

RESTART = " ".join(each.key for each in SETTINGS if each.restart)
WIRED = " ".join(["", *[each.key for each in WIRING], ""])

__precomputed__ = ("RESTART", "WIRED")
