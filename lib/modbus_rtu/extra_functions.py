"""Functions 04, 06, 08, 17 and 43/14. Importing them is up to whoever wants them."""

from modbus_rtu import const, copy
from modbus_rtu.functions import (
    DEFERRED,
    ILLEGAL_ADDRESS,
    ILLEGAL_FUNCTION,
    ILLEGAL_VALUE,
    SILENT,
    read_registers,
)
from modbus_rtu.slave import BROADCASTS, EXCEPTIONS, FOREIGN, GARBLED, REPLIES, REQUESTS

if False:  # types only
    from collections.abc import Sequence

    from modbus_rtu.functions import Frame, Registers
    from modbus_rtu.slave import Slave

    __all__ = ("install", "write_register")

_ECHO = const(0)
_RESTART = const(1)
_CLEAR = const(10)
_LONGEST_TEXT = const(244)


def install(slave: "Slave", identity: "Sequence[bytes]") -> None:
    """Serve these functions too.

    `identity` holds the objects of function 43/14 in order: vendor, product code and revision,
    then any of vendor URL, product name, model name and application name.
    """
    if not 3 <= len(identity) <= 7 or any(len(text) > _LONGEST_TEXT for text in identity):
        raise ValueError("an identity is 3 to 7 texts of up to 244 bytes")
    extras = _Extras(slave, identity)
    slave.handlers.update(
        {
            4: read_registers,
            6: write_register,
            8: extras.diagnose,
            17: extras.report_id,
            43: extras.identify,
        }
    )


def write_register(registers: "Registers", frame: "Frame", length: int) -> int:
    if length < 6:
        return SILENT
    return DEFERRED if length == 6 else -ILLEGAL_VALUE


class _Extras:
    def __init__(self, slave: "Slave", identity: "Sequence[bytes]") -> None:
        self.slave = slave
        self.identity = identity
        # Clearing moves this mark only, so that the slave's own counts run on.
        self._cleared = slave.state[: GARBLED + 1]

    def diagnose(self, registers: "Registers", frame: "Frame", length: int) -> int:
        if length < 6:
            return SILENT
        action = frame[2] << 8 | frame[3]
        if action == _ECHO:
            return length
        value = self._counter(action)
        if value < 0 and action not in (_RESTART, _CLEAR):
            return -ILLEGAL_FUNCTION
        if length > 6 or frame[5] or frame[4] not in (0, 0xFF if action == _RESTART else 0):
            return -ILLEGAL_VALUE
        if value < 0:
            self._cleared = cleared = self.slave.state[: GARBLED + 1]
            cleared[REPLIES] += 1  # the reply to this request
        else:
            frame[4], frame[5] = value >> 8, value & 0xFF
        return 6

    def _counter(self, action: int) -> int:
        """The 16-bit value that this sub-function reads, or -1 if it reads none."""
        since = self._since
        if action == 11:
            value = since(REQUESTS) + since(BROADCASTS) + since(FOREIGN)
        elif action == 12:
            value = since(GARBLED)
        elif action == 13:
            value = since(EXCEPTIONS)
        elif action == 14:
            value = since(REQUESTS) + since(BROADCASTS)
        elif action == 15:
            # Unanswered, less this very request.
            value = since(REQUESTS) - 1 - since(REPLIES) + since(BROADCASTS)
        elif action in (2, 16):
            value = 0  # the diagnostic register, and negative acknowledgements: none is ever sent
        else:
            return -1
        return value & 0xFFFF

    def _since(self, counter: int) -> int:
        return (self.slave.state[counter] - self._cleared[counter]) & 0xFFFF

    def report_id(self, registers: "Registers", frame: "Frame", length: int) -> int:
        """As clients read it: one byte of ID, "running", and then the product code."""
        if length > 2:
            return SILENT if length == 3 + frame[2] else -ILLEGAL_VALUE
        text = self.identity[1]
        frame[2], frame[3], frame[4] = len(text) + 2, self.slave.unit, 0xFF
        return copy(frame, 5, text, 0, len(text))

    def identify(self, registers: "Registers", frame: "Frame", length: int) -> int:
        if length > 2 and frame[2] != 14:
            return -ILLEGAL_FUNCTION
        if length < 5 or length >= 10:
            return SILENT
        access, first = frame[3], frame[4]
        if length > 5 or not 1 <= access <= 4:
            return -ILLEGAL_VALUE
        stop = 3 if access == 1 else len(self.identity)
        if access == 4:
            if first >= stop:
                return -ILLEGAL_ADDRESS
            stop = first + 1
        elif first >= stop:
            first = 0
        frame[4] = 0x82  # regular identification, as a stream or one by one
        frame[5] = frame[6] = frame[7] = 0
        at = 8
        for number in range(first, stop):
            text = self.identity[number]
            if at + 2 + len(text) > 254:
                frame[5], frame[6] = 0xFF, number  # more follows, from this object on
                break
            frame[7] += 1
            frame[at], frame[at + 1] = number, len(text)
            at = copy(frame, at + 2, text, 0, len(text))
        return at
