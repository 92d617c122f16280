"""The keys that are neither secret nor internal, by themselves since each form asks for them."""

from app.settings.declaration import in_pieces
from app.settings.schema import SETTINGS

PUBLIC = in_pieces((each.key for each in SETTINGS if not (each.secret or each.internal)), " ")

__precomputed__ = ("PUBLIC",)
