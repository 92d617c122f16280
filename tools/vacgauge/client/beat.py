"""A steady beat for commands that poll, which Ctrl-C ends between two polls."""

import math
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

_NAP_S = 0.05


@contextmanager
def beats(interval: float, duration: float | None) -> Iterator[Iterator[None]]:
    """Give an iterator that yields every `interval` seconds, until `duration` or a signal."""
    signals: list[int] = []
    earlier = {
        number: signal.signal(number, lambda received, _: signals.append(received))
        for number in (signal.SIGINT, signal.SIGTERM)
    }

    def beat() -> Iterator[None]:
        start = time.perf_counter()
        due = 0.0
        while not signals:
            yield
            # Beats that a slow poll overran are skipped, not made up in a burst.
            elapsed = time.perf_counter() - start
            due = max(due + interval, math.ceil(elapsed / interval) * interval)
            if duration is not None and due > duration + interval / 1000:
                return
            while not signals and (left := start + due - time.perf_counter()) > 0:
                time.sleep(min(left, _NAP_S))

    try:
        yield beat()
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
