"""What this board takes as an update, and when."""

from esp32 import Partition
from micropython import const

from app.errors import Refusal

if False:  # types only
    from typing import Any

    from app.system import System

# The limit of an OTA partition, for builds that have none.
_MAX_BYTES = const(1536 * 1024)


def check_idle(system: "System") -> None:
    if system.updating:
        raise Refusal("another upload is in progress", 409)
    if system.restart_wanted:
        raise Refusal("the controller is restarting; try again in a moment", 409)


def check_size(size: int) -> None:
    if not size:
        raise Refusal("the file is empty" + wanted())
    limit = max_bytes()
    if size > limit:
        raise Refusal(
            f"the file is too large, {size} bytes where {limit} fit (a full flash image goes "
            "over USB)" + wanted(),
            413,
        )


def wanted() -> str:
    text = "; wanted is a bundle (.tar) from 'vacgauge build'"
    if idle_partition() is None:
        return text + ". Only the ESP32_GENERIC-OTA build can update MicroPython with an .app-bin"
    return text + ", or the .app-bin of MicroPython for ESP32_GENERIC-OTA"


def max_bytes() -> int:
    partition = idle_partition()
    return _MAX_BYTES if partition is None else int(partition.info()[3])


def idle_partition() -> "Any":
    """Where a new MicroPython would go; None on a build without OTA."""
    try:
        return Partition(Partition.RUNNING).get_next_update()  # type: ignore[arg-type]
    except OSError:
        return None
