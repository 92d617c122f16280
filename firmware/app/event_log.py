"""The event log in flash: a line of totals, then one line for each entry, newest first."""

from app import files
from app.events import RESET

if False:  # types only
    from collections.abc import Iterator
    from typing import Any

    from app.events import Events

FORMAT = 1
MAX_ENTRIES = 40
MAX_DETAIL = 64
_MAGIC = b"vacgauge-events"
_MAX_BYTES = 16384
# A repeat of one of the newest few entries replaces it, so that a flapping fault cannot
# push everything else out of the log.
_MERGE_DEPTH = 4


def load(events: "Events") -> None:
    totals = next(_lines(events), b"").split()
    if len(totals) > 2 and all(total.isdigit() for total in totals[1:]):
        events.operating_s = int(totals[2].decode())
        for code, count in enumerate(totals[3 : 3 + len(events.counts)]):
            events.counts[code] = min(int(count.decode()), 0xFFFF)


def entries(events: "Events", waiting: "list[list[Any]]") -> "Iterator[list[Any]]":
    newest = [entry[:3] + [_one_line(entry[3])] for entry in reversed(waiting)]
    saved = _saved(events)
    fresh = len(newest)
    for _, entry in zip(range(_MERGE_DEPTH), saved):
        for repeat in newest[:fresh]:
            if entry[1] == repeat[1] != RESET and entry[3] == repeat[3]:
                repeat[2] += entry[2]
                break
        else:
            newest.append(entry)
    yield from newest
    for _, entry in zip(range(MAX_ENTRIES - len(newest)), saved):
        yield entry


def save(events: "Events", waiting: "list[list[Any]]") -> None:
    counts = " ".join(str(count) for count in events.counts)
    content = bytearray(_MAGIC + f" {FORMAT} {events.operating_s} {counts}\n".encode())
    for seconds, code, repeats, detail in entries(events, waiting):
        content += f"{seconds} {code} {repeats} {detail}\n".encode()
    files.write(events.path, content)


def _lines(events: "Events") -> "Iterator[bytes]":
    content = files.read(events.path, _MAX_BYTES) or b""
    start = 0
    while content.startswith(_MAGIC) and (end := content.find(b"\n", start)) >= 0:
        yield content[start:end]
        start = end + 1


def _saved(events: "Events") -> "Iterator[list[Any]]":
    for line in _lines(events):
        try:
            seconds, code, repeats, detail = line.decode().split(" ", 3)
            entry = [int(seconds), int(code), int(repeats), detail]
        except (ValueError, UnicodeError):
            continue  # the line of totals, or a damaged one
        yield entry


def _one_line(detail: str) -> str:
    return " ".join(detail.split())[:MAX_DETAIL]
