"""The healthy contact: closed only while every channel that should measure does."""

from app.measure.reading import FAULT
from app.switching.contacts import HEALTHY

if False:  # types only
    from app.boards.parts import Hardware
    from app.measure.channel import Channel
    from app.switching.contacts import Contacts

_GOOD_TICKS = 10  # so that a flapping head cannot make it chatter


class Healthy:
    def __init__(self, hardware: "Hardware", contacts: "Contacts") -> None:
        self.needed: list[Channel] = []
        self._hardware = hardware
        self._contacts = contacts
        self._good_ticks = 0

    def tick(self) -> None:
        self._good_ticks = min(self._good_ticks + 1, _GOOD_TICKS) if self._hardware.sound else 0
        for channel in self.needed:
            # A head that is off is no fault, unless the converter has gone too.
            if channel.status == FAULT or channel.input is None:
                self._good_ticks = 0
        self._contacts.switch(HEALTHY, self._good_ticks == _GOOD_TICKS)
