"""Backup files on the host: fetched whole, kept under a new name, and merged."""

import json
import re
from collections.abc import Iterator
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from vacgauge.errors import UserError
from vacgauge.http import Device

_MAGIC = b"vacgauge-backup "
_MAX_BYTES = 1 << 20

# What makes a controller this one, and not its neighbour.
IDENTITY = re.compile(
    r"modbus\.id | ap\.ssid | web\.names | ads1115\.address"
    r"| \w+\.(hostname|ip|netmask|gateway|dns) | ch\d\.(name|divider|cal_offset|cal_gain)",
    re.VERBOSE,
)


def fetch(device: Device) -> bytes:
    content = device.get("/api/backup")
    if not isinstance(content, bytes) or not content.startswith(_MAGIC):
        raise UserError(f"{device.url} does not answer like a gauge controller")
    if not content.rstrip().endswith(b"\n[end]"):
        raise UserError("the backup was cut short; try again")
    return content


def keep(content: bytes, folder: Path, name: str) -> Path:
    """Write a new file, named after the controller and the time. None is ever overwritten."""
    stem = f"{re.sub(r'[^A-Za-z0-9-]', '_', name)[:32]}-{datetime.now():%Y%m%d-%H%M%S}"
    paths = (folder / (f"{stem}-{n}.txt" if n > 1 else f"{stem}.txt") for n in count(1))
    path = next(path for path in paths if not path.exists())
    with path.open("xb") as file:
        file.write(content)
    return path


def read(path: Path) -> bytes:
    if not path.is_file():
        raise UserError(f"{path} is not a file; the backup comes after the controllers")
    with path.open("rb") as file:
        content = file.read(_MAX_BYTES)
    # An editor may have put a byte order mark in front.
    if _MAGIC not in content[: len(_MAGIC) + 3]:
        raise UserError(f"{path} is not a backup of a gauge controller")
    return content


def settings(content: bytes) -> dict[str, Any]:
    """The settings that can be made out. It is for the controller to refuse the others."""
    found = {}
    lines = content.split(b"\n")
    for index, key in _setting_lines(lines):
        try:
            found[key] = json.loads(lines[index].partition(b"=")[2])
        except ValueError:
            continue
    return found


def with_identity(content: bytes, own: bytes) -> bytes:
    """The backup `content`, with the identity that the backup `own` has."""
    own_lines, lines = own.split(b"\n"), content.split(b"\n")
    kept = {key: own_lines[at] for at, key in _setting_lines(own_lines) if IDENTITY.fullmatch(key)}
    # In place, so that a refusal names the line as the user's file has it. A setting that
    # is left out gets its default, which is what its absence from `own` says.
    for index, key in list(_setting_lines(lines)):
        if IDENTITY.fullmatch(key):
            lines[index] = kept.pop(key, b"")
    section = _section(lines)
    lines[section.stop : section.stop] = kept.values()
    return b"\n".join(lines)


def _section(lines: list[bytes]) -> range:
    """Where the lines of [settings] are."""
    stripped = [line.strip() for line in lines]
    if b"[settings]" not in stripped:
        raise UserError("the backup has no [settings]")
    start = stripped.index(b"[settings]") + 1
    ends = (index for index in range(start, len(lines)) if stripped[index].startswith(b"["))
    return range(start, next(ends, len(lines)))


def _setting_lines(lines: list[bytes]) -> Iterator[tuple[int, str]]:
    for index in _section(lines):
        key, equals, _ = lines[index].partition(b"=")
        if equals and not key.strip().startswith(b"#"):
            yield index, key.strip().decode(errors="replace")
