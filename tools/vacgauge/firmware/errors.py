"""How the firmware's code says no."""

from app.errors import Refusal

__all__ = ["Refusal"]
