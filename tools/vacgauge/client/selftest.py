"""Plays raw frames through a serial port, and times the replies."""

import time
from dataclasses import dataclass

import serial

from vacgauge.client.selftest_cases import Case, poll
from vacgauge.client.target import Target

_LONGEST_REPLY = 256
_QUIET_S = 0.1  # longer than a USB adapter's latency timer and the controller's default gap


@dataclass(frozen=True)
class Result:
    name: str
    passed: bool
    sent: str
    expected: str
    received: str


class Tester:
    def __init__(self, port: serial.Serial, target: Target, reply_delay_s: float) -> None:
        self._port = port
        self._target = target
        self._reply_delay_s = reply_delay_s
        self._poll = poll(target.id)

    def run(self, case: Case) -> Result:
        """A case passes with the right bytes or the right silence, and a good poll after it."""
        reply, _ = self._exchange(case)
        after, _ = self._exchange(self._poll)
        received = reply.hex(" ") or "silence"
        healthy = self._poll.accepts(after)
        if not healthy:
            received += f"; then, to a good request: {after.hex(' ') or 'silence'}"
        sent = ", ".join(
            step.hex(" ") if isinstance(step, bytes) else f"{step * 1000:.0f} ms"
            for step in case.steps
        )
        expected = f"{case.length} bytes from {case.opening.hex(' ')}" if case.length else "silence"
        return Result(case.name, case.accepts(reply) and healthy, sent, expected, received)

    def turnarounds(self, polls: int) -> list[float]:
        """Seconds from the request's end to the reply's start, for each poll that was answered."""
        exchanges = (self._exchange(self._poll) for _ in range(polls))
        return [seconds for reply, seconds in exchanges if self._poll.accepts(reply)]

    def _exchange(self, case: Case) -> tuple[bytes, float]:
        target = self._target
        time.sleep(max(0.004, target.wire_time(4)))
        # Anything that came unasked since the last exchange spoils this one, as it should.
        reply = self._port.read(self._port.in_waiting)
        ended = 0.0
        for step in case.steps:
            if isinstance(step, bytes):
                # An adapter's flush may return early or late, so the end is worked out instead.
                ended = time.perf_counter() + target.wire_time(len(step))
                self._port.write(step)
                if target.echo:
                    self._port.read(len(step))
            else:
                time.sleep(max(0, ended + step - time.perf_counter()))

        if case.length:
            # The port's timeout counts from here, so a long request must have left first.
            time.sleep(max(0, ended - time.perf_counter()))
            reply += self._port.read(1)
            seconds = time.perf_counter() - ended - target.wire_time(1)
            while 0 < len(reply) < case.length and (more := self._port.read(1)):
                reply += more
            time.sleep(target.wire_time(2))
        else:
            seconds = 0.0
            quiet = _QUIET_S + self._reply_delay_s + target.wire_time(20)
            time.sleep(max(0, ended + quiet - time.perf_counter()))
        reply += self._port.read(min(self._port.in_waiting, _LONGEST_REPLY))
        return reply, seconds
