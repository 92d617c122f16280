"""All that the extended map's registers read from: the controller's parts, and a few values."""

import sys
from array import array
from time import ticks_diff, ticks_ms

from app.modbus.layout import LOG_ENTRIES, TRIAL_S

if False:  # types only
    from collections.abc import Callable

    from app.events import Events
    from app.measure.meter import Meter
    from app.settings.store import Store
    from app.switching.contacts import Contacts
    from app.system import System

UNSET = b"\x7f\xc0\0\0"  # what an unset value reads as, and what unsets it


class Sources:
    line_confirmed: "Callable[[], bool]"  # the port's
    order: int  # what the index of each byte of a 32-bit value is XORed with on the bus

    def __init__(
        self,
        store: "Store",
        events: "Events",
        system: "System",
        meter: "Meter",
        contacts: "Contacts",
    ) -> None:
        self.store, self.events, self.system = store, events, system
        self.meter, self.contacts = meter, contacts
        self.runtime = "{}.{}.{}".format(*sys.implementation.version)
        self.calibration = bytearray(len(meter.channels))  # each channel's status
        self.trial_began = ticks_ms()
        # A copy of the event log, since a callback cannot read flash.
        self.log_codes = self.log_repeats = self.log_times = array("B", bytes(LOG_ENTRIES))
        self.log_stamp = -1
        # The last read that began or ended inside a float: start, count and uptime.
        self.split_read = array("I", bytes(12))

    def note_split(self, start: int, count: int) -> None:
        split = self.split_read
        split[0], split[1], split[2] = start, count, self.system.uptime_s

    def trial_left_s(self) -> int:
        """Until the line settings revert; 0 if they are not on trial, or their time is up."""
        if not self.store["modbus.fallback"]:
            return 0
        return max(0, TRIAL_S - ticks_diff(ticks_ms(), self.trial_began) // 1000)

    def trial_is_over(self) -> bool:
        on_trial = bool(self.store["modbus.fallback"])
        return on_trial and (self.line_confirmed() or not self.trial_left_s())
