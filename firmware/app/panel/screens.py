"""What the display says. The screens take turns, and each has both heads' readings."""

from micropython import const

from app.measure.reading import FAULT, OFF, OK, UNDER
from app.panel.rows import (
    AMBER,
    CLOSED,
    GREEN,
    GREY,
    LOWER_HALF,
    RED,
    RELEASED,
    SMALL,
    UPPER_HALF,
    WHITE,
)

if False:  # types only
    from app.events import Events
    from app.measure.meter import Meter
    from app.measure.reading import Reading
    from app.panel.rows import Row
    from app.settings.store import Store
    from app.switching.contacts import Contacts
    from app.system import System

_LETTERS = const(16)
_BLANK = ("", SMALL, WHITE)


class Screens:
    def __init__(
        self,
        store: "Store",
        events: "Events",
        system: "System",
        meter: "Meter",
        contacts: "Contacts",
    ) -> None:
        self._store = store
        self._events = events
        self._system = system
        self._meter = meter
        self._contacts = contacts
        self._turns = self._notes = -1
        self._fault = 0  # the code of the one that had the last turn
        self._words = ""
        self._note = ""  # empty during a fault's turn

    def turn(self) -> None:
        """Every third screen tells a fault, if there is one. The others end in a note."""
        self._turns += 1
        if self._turns % 3 == 2 and self._next_fault():
            self._note = ""
        else:
            self._notes += 1
            notes = self._all_notes()
            self._note = notes[self._notes % len(notes)]

    def rows(self) -> "list[Row]":
        combined = self._meter.combined
        if not self._note and self._faults() >> self._fault - 1 & 1:
            colour = RED if self._fault > 16 else AMBER
            lines = _wrapped(self._words) + [""] * 6
            return self._small_heads() + [(line, SMALL, colour) for line in lines[:6]]
        if combined and self._notes % 2:
            rows = self._large("Combined", _shown(combined)) + self._small_heads() + [_BLANK]
        else:
            rows = self._large(*self._head(0)) + self._large(*self._head(1))
        return rows + [(self._lamps(), SMALL, GREEN), (self._note, SMALL, GREY)]

    def _lamps(self) -> str:
        """One for each output that is wired, behind its label."""
        present, closed = self._contacts.present, self._contacts.closed
        lamps = [
            chr(CLOSED if closed >> at & 1 else RELEASED) if present >> at & 1 else ""
            for at in range(7)
        ]
        text = "".join(str(at + 1) + lamps[at] for at in range(4) if lamps[at])
        if lamps[4] or lamps[5]:
            text += " E" + (lamps[4] or "-") + (lamps[5] or "-")
        return _spread(text, "OK" + lamps[6]) if lamps[6] else text

    def _large(self, name: str, shown: "tuple[str, int]") -> "list[Row]":
        text, colour = shown
        heading = _spread(name, self._store["unit"])
        return [(heading, SMALL, GREY), (text, UPPER_HALF, colour), (text, LOWER_HALF, colour)]

    def _small_heads(self) -> "list[Row]":
        heads = self._head(0), self._head(1)
        return [(_spread(name, text), SMALL, colour) for name, (text, colour) in heads]

    def _head(self, index: int) -> "tuple[str, tuple[str, int]]":
        prefix = f"ch{index + 1}."
        name = _plain(self._store[prefix + "name"] or f"Head {index + 1}")
        channel = self._meter.channels[index]
        if self._store[prefix + "gauge"] == "none":
            return name, ("no gauge", GREY)
        return name, ("starting", AMBER) if channel.starting else _shown(channel)

    def _all_notes(self) -> "list[str]":
        store, system = self._store, self._system
        line = f"{store['modbus.baud']} 8{store['modbus.parity'][:1]}{store['modbus.stop_bits']}"
        slave = f"ID {store['modbus.id']}"
        notes = [_spread(slave if len(slave + line) < 16 else slave.replace(" ", ""), line.upper())]
        for label, address in (
            ("LAN", system.lan_address),
            ("WiFi", system.address),
            ("AP", system.ap_address),
        ):
            if address:
                notes.append(_spread(label, address) if len(label + address) < 16 else address)
        return notes

    def _faults(self) -> int:
        """Bit n - 1 stands for code n."""
        return self._events.errors << 16 | self._events.warnings

    def _next_fault(self) -> bool:
        codes = [code for code in range(1, 31) if self._faults() >> code - 1 & 1]
        if not codes:
            return False
        code = min([code for code in codes if code > self._fault] or codes)
        if code != self._fault:
            from app.event_codes import NAMES

            self._fault, self._words = code, NAMES.get(code, "Unknown fault")
        return True


def _shown(reading: "Reading") -> "tuple[str, int]":
    """At most eight characters, and their colour."""
    status, pressure = reading.status, reading.in_unit()
    if status == OFF:
        return "off", GREY
    if status == FAULT or pressure is None:
        return "FAULT", RED
    if status == OK:
        return f"{pressure:.2E}", WHITE
    return ("<" if status == UNDER else ">") + f"{pressure:.1E}", AMBER


def _spread(left: str, right: str) -> str:
    room = _LETTERS - len(right)
    return (left[: room - 1] + " " * room)[:room] + right


def _plain(text: str) -> str:
    """The font has only ASCII. Each other character becomes one question mark."""
    return bytes(byte if byte < 128 else 63 for byte in text.encode() if byte >> 6 != 2).decode()


def _wrapped(text: str) -> "list[str]":
    lines: list[str] = []
    for word in text.split():
        if lines and len(lines[-1] + word) < _LETTERS:
            lines[-1] += " " + word
        else:
            lines.append(word)
    return lines
