"""The schema's defaults, in the compact form that the device gets."""

import json

from app.settings.declaration import in_pieces
from app.settings.schema import SETTINGS

UNSET = " ".join(each.key for each in SETTINGS if each.default is None)
UNIQUE = " ".join(each.key for each in SETTINGS if each.unique)
# The members of a JSON object.
PRESET = in_pieces(
    (f'"{each.key}":{json.dumps(each.default)}' for each in SETTINGS if each.default is not None),
    ",",
)

__precomputed__ = ("PRESET", "UNIQUE", "UNSET")
