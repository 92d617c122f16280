"""The real store, meter, contacts and event log, for an extended map without a board."""

from app.events import Events
from app.measure.meter import Meter
from app.settings.store import Store
from app.switching.opening import open_contacts
from app.system import System


class Parts:
    """Also stands in for the converter, and for hardware that has no output wired."""

    outputs = (None,) * 7
    analog = None

    def __init__(self, folder, settings):
        self.system = System("/slot_a", "1.2.3", "build", "ab12", 1, bool)
        self.events = Events(folder, self.system)
        self.store = Store(folder, "bench")
        self.store.events = self.events
        self.store.update(settings)
        self.meter = Meter(2, self, None, self.events)
        self.contacts = open_contacts(self, self.store, self.events, self.meter)

    def range_for(self, volts):
        return 0, -4.096, 4.096, 125e-6

    def use_range(self, index, code):
        pass

    def measure(self, index, volts):
        """Hold a head there until its reading has settled."""
        channel, microvolts = self.meter.channels[index], round(volts * 1e6 / 4.3)
        for _ in range(30):
            channel.take(microvolts, 1000)
            channel.tell(1000)
        self.meter.show(index, microvolts)
