"""The extended map's first 32 registers, which a PLC polls all the time.

They are laid out by hand, since a walk through `registers` costs several times as much. They are
worked out when they are read, and nothing is allocated.
"""

from struct import pack_into

from app.modbus.layout import PROCESS, PROCESS_END

try:
    from app.modbus.forms_viper import deliver, write_scales, write_states, write_volts
except (ImportError, SyntaxError, ValueError):
    from app.modbus.forms_plain import (  # type: ignore[assignment]
        deliver,
        write_scales,
        write_states,
        write_volts,
    )

if False:  # types only
    from collections.abc import Callable

    from app.modbus.sources import Sources
    from modbus_rtu.functions import Frame

NAN = float("nan")
_ORDERS = ("ABCD", "BADC", "CDAB", "DCBA")  # by `Sources.order`
# A bit for each register that is the second half of a float.
_SECOND_HALVES = 0b10101010101010100000001010


class ProcessBlock:
    def __init__(
        self, parts: "Sources", elsewhere: "Callable[[int, int, Frame, int], int]"
    ) -> None:
        self._parts, self._elsewhere = parts, elsewhere
        self._first, self._second = first, second = parts.meter.channels
        # Bound once, since looking a method up costs as much as calling it.
        self._write_first, self._write_second = first.write, second.write
        self._first_signal, self._second_signal = first.microvolts, second.microvolts
        self._block = bytearray(65)  # the registers in the order ABCD, and then `parts.order`
        self._follow_settings(None)
        parts.store.watch(self._follow_settings)

    def read(self, start: int, count: int, out: "Frame", at: int) -> int:
        """Serve a read that lies in the block, and pass any other on."""
        # One more variable or argument, and each call takes its frame from the heap.
        if start < PROCESS or start + count > PROCESS_END:
            return self._elsewhere(start, count, out, at)
        start -= PROCESS
        if (_SECOND_HALVES >> start | _SECOND_HALVES >> start + count) & 1:
            self._parts.note_split(start + PROCESS, count)
        if start < 10:
            write_states(self._block, self._parts, start + count)
        if start + count > 18:
            self._write_first(self._block, 36, True)
            self._write_second(self._block, 40, True)
            if start + count > 22:
                write_volts(self._block, self._first_signal(), self._second_signal())
                write_scales(self._block, self._first.level, self._second.level)
        deliver(out, at, self._block, start, count)
        return 0

    def _follow_settings(self, _: object) -> None:
        """One call writes all four limits, so that no reply shows half of a change."""
        store = self._parts.store
        self._block[64] = self._parts.order = _ORDERS.index(store["modbus.order"])
        pack_into(
            ">ffff",
            self._block,
            20,
            _or_nan(store["ch1.high"]),
            _or_nan(store["ch1.low"]),
            _or_nan(store["ch2.high"]),
            _or_nan(store["ch2.low"]),
        )


def _or_nan(value: "float | None") -> float:
    return NAN if value is None else value
