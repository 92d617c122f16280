"""The event log in flash: a line of totals, then the entries, newest first.

An entry is a line `operating_s code repeats detail`. If its time by the clock is known, a line
`at TIME` stands before it, which release 1.0.0 passes over.
"""

from micropython import const

from app import files
from app.event_codes import RELAY_SWITCHED, RESET

if False:  # types only
    from collections.abc import Iterator
    from typing import Any

    from app.events import Events

_MAGIC = const(b"vacgauge-events")
_FORMAT = const(1)
_PIECE_BYTES = const(384)
_MAX_PIECES = const(32)
_MAX_ENTRIES = const(40)
_MAX_SWITCHINGS = const(10)  # among them
_MAX_DETAIL = const(64)
# A repeat of one of the newest few entries since the start replaces it, so that faults that flap
# cannot push everything else out of the log. Switchings are not counted in these, nor replaced.
_MERGE_DEPTH = const(8)


def load(events: "Events") -> None:
    totals = next(_lines(_read(events)), b"").split()
    if len(totals) > 2 and all(total.isdigit() for total in totals[1:]):
        events.operating_s = int(totals[2])
        for code, count in enumerate(totals[3 : 3 + len(events.counts)]):
            events.counts[code] = min(int(count), 0xFFFF)


def entries(events: "Events", waiting: "list[list[Any]]") -> "Iterator[list[Any]]":
    """The file is read at once, so that a save while these are being used changes nothing."""
    fresh = [entry[1:4] + [_one_line(entry[4]), None] for entry in sorted(waiting, reverse=True)]
    return _timed(events, _merged(fresh, _saved(_read(events)), events.started_s))


def save(events: "Events", waiting: "list[list[Any]]") -> None:
    totals = f" {_FORMAT} {events.operating_s} {' '.join(map(str, events.counts))}\n"
    lines = [_MAGIC + totals.encode()]
    for seconds, code, repeats, detail, time in entries(events, waiting):
        dated = f"at {time}\n" if time else ""
        lines.append(f"{dated}{seconds} {code} {repeats} {detail}\n".encode())
    with events.system.hold:
        files.write_in_place(events.path, lines)


def _merged(
    fresh: "list[list[Any]]", saved: "Iterator[list[Any]]", started_s: int
) -> "Iterator[list[Any]]":
    recent = []
    depth = 0
    for entry in saved:
        recent.append(entry)
        if entry[1] != RELAY_SWITCHED:
            for repeat in fresh:
                is_same = entry[1] == repeat[1] != RESET and entry[3] == repeat[3]
                if is_same and entry[0] >= started_s:
                    repeat[2] += recent.pop()[2]
                    break
            depth += 1
            if depth == _MERGE_DEPTH:
                break
    yield from fresh
    yield from recent
    yield from saved


def _timed(events: "Events", merged: "Iterator[list[Any]]") -> "Iterator[list[Any]]":
    """As many as the log holds. Once the clock is set, it dates all entries since the start."""
    now, now_s = events.system.now(), events.operating_s
    count = switchings = 0
    for entry in merged:
        if entry[1] == RELAY_SWITCHED:
            switchings += 1
            if switchings > _MAX_SWITCHINGS:
                continue
        if now and entry[0] >= events.started_s:
            entry[4] = now - (now_s - entry[0])
        yield entry
        count += 1
        if count == _MAX_ENTRIES:
            return


def _read(events: "Events") -> "list[bytes]":
    """In pieces: a heap that has been in use may have no room for the whole in one."""
    pieces: list[bytes] = []
    try:
        with events.system.hold, open(events.path, "rb") as file:
            while len(pieces) < _MAX_PIECES and (piece := file.read(_PIECE_BYTES)):
                pieces.append(piece)
    except OSError:
        pass
    return pieces if pieces and pieces[0].startswith(_MAGIC) else []


def _lines(pieces: "list[bytes]") -> "Iterator[bytes]":
    begun = b""
    while pieces:
        lines = (begun + pieces.pop(0)).split(b"\n")
        begun = lines.pop()
        yield from lines


def _saved(pieces: "list[bytes]") -> "Iterator[list[Any]]":
    time = None
    for line in _lines(pieces):
        try:
            if line.startswith(b"at "):
                time = int(line[3:])
                continue
            seconds, code, repeats, detail = line.decode().split(" ", 3)
            entry = [int(seconds), int(code), int(repeats), detail, time]
        except (ValueError, UnicodeError):
            entry = []  # the line of totals, or a damaged one
        time = None
        if entry:
            yield entry


def _one_line(detail: str) -> str:
    return " ".join(detail.split())[:_MAX_DETAIL]
