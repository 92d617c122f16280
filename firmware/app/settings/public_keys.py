"""The keys that are neither secret nor internal, by themselves since each form asks for them."""

from app.settings.schema import SETTINGS

PUBLIC = " ".join(each.key for each in SETTINGS if not (each.secret or each.internal))

__precomputed__ = ("PUBLIC",)
