"""Transfers on an I2C bus that may be stuck, which would block all else for each attempt."""

from time import ticks_diff, ticks_ms

from micropython import const

if False:  # types only
    from machine import I2C

_BLOCKED_MS = const(10)  # A part that is only missing refuses at once.
# A stuck bus gets one part of the time in eleven. One attempt takes 20 ms, or 400 before 1.29.
_REST_FACTOR = const(10)
_LONGEST_REST_MS = const(4000)


class Bus:
    def __init__(self, i2c: "I2C") -> None:
        self.i2c = i2c
        self._failed_at = ticks_ms()
        self._rest_ms = -1  # -1 while the bus works; 0 after it has blocked once

    def transfer(self, address: int, buffer: "bytes | bytearray", read: bool = False) -> bool:
        """Write or fill the buffer. False if that failed, or the bus is being left alone."""
        started = ticks_ms()
        if 0 <= ticks_diff(started, self._failed_at) < self._rest_ms:
            return False
        try:
            if read:
                self.i2c.readfrom_into(address, buffer)
            else:
                self.i2c.writeto(address, buffer)
        except Exception:  # also MemoryError, if there is no room for the OSError
            self._note_failure(ticks_diff(ticks_ms(), started))
            return False
        self._rest_ms = -1
        return True

    def _note_failure(self, blocked_ms: int) -> None:
        if blocked_ms >= _BLOCKED_MS:
            self._failed_at = ticks_ms()
            # One disturbed transfer must not delay a relay.
            again = self._rest_ms >= 0
            self._rest_ms = min(blocked_ms * _REST_FACTOR, _LONGEST_REST_MS) if again else 0
