"""The history as CSV."""

import time

from micropython import const

from app.measure.history import STEPS_IN_A_DECADE

if False:  # types only
    from collections.abc import Iterator

_HEADER = (
    "time_utc,clock,start,uptime_s,ch1_min_mbar,ch1_max_mbar,ch2_min_mbar,ch2_max_mbar,"
    "combined_min_mbar,combined_max_mbar\r\n"
)
_UNIX_TIME_OF_2000 = const(946684800)


def lines(records: "Iterator[list[int] | None]") -> "Iterator[str]":
    """A line for each record of `app.measure.history`, and "" for each None."""
    epoch = _UNIX_TIME_OF_2000 if time.gmtime(0)[0] == 2000 else 0
    yield _HEADER
    for record in records:
        if not record:
            yield ""
            continue
        start, uptime_s, offset = record[:3]
        line = ",not set"
        if offset:
            moment = time.gmtime(offset - epoch + uptime_s)
            line = "{}-{:02}-{:02}T{:02}:{:02}:{:02}Z,set".format(*moment[:6])
        line += f",{start},{uptime_s}"
        for at in (3, 5, 7):
            least, greatest = record[at], record[at + 1]
            line += ",," if least > greatest else f",{_mbar(least)},{_mbar(greatest)}"
        yield line + "\r\n"


def _mbar(steps: int) -> str:
    exponent, rest = divmod(steps, STEPS_IN_A_DECADE)
    return f"{rest // 100 + 1}.{rest % 100:02}e{exponent:+03}"
