"""The schema's keys and defaults, in the compact form that the device gets."""

import json

from app.settings.schema import SETTINGS
from app.settings.wiring import WIRING

UNSET = " ".join(each.key for each in SETTINGS if each.default is None)
UNIQUE = " ".join(each.key for each in SETTINGS if each.unique)
RESTART = " ".join(each.key for each in SETTINGS if each.restart)
WIRED = " ".join(each.key for each in WIRING)
DEFAULTS = json.dumps(
    {each.key: each.default for each in SETTINGS if each.default is not None},
    separators=(",", ":"),
)

__precomputed__ = ("DEFAULTS", "RESTART", "UNIQUE", "UNSET", "WIRED")
