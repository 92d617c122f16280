"""What a write to the command block sets off."""

import asyncio

from app.errors import Refusal
from app.modbus import layout
from modbus_rtu.functions import DEVICE_BUSY, ILLEGAL_VALUE

if False:  # types only
    from app.modbus.sources import Sources


def start(parts: "Sources", commands: "list[tuple[str, int, float]]") -> int:
    """Start each (action, channel's index, value); or none, and return an exception code.

    A calibration takes longer than a master waits, so it reports through its status.
    """
    channels = [index for action, index, _ in commands if action != "restart"]
    if len(commands) > max(1, len(set(channels))):
        return ILLEGAL_VALUE  # One for each channel at most, and a restart only by itself.
    if any(parts.calibration[index] == layout.RUNNING for index in channels):
        return DEVICE_BUSY
    if not channels:
        if parts.system.updating:
            return DEVICE_BUSY
        asyncio.create_task(_restart(parts))
        return 0
    for action, index, value in commands:
        asyncio.create_task(_calibrate(parts, action, index, value))
        parts.calibration[index] = layout.RUNNING
    return 0


async def _restart(parts: "Sources") -> None:
    # The system leaves time for a reply, but not for one that is held back.
    await asyncio.sleep_ms(parts.store["modbus.delay_ms"])
    parts.system.restart()


async def _calibrate(parts: "Sources", action: str, index: int, value: float) -> None:
    status = layout.FAILED
    try:
        from app.measure.calibration import calibrate

        channel, reference = (
            parts.meter.channels[index],
            value if action == "reference" else None,
        )
        await calibrate(channel, index, parts.store, parts.events, action, reference)
        status = layout.DONE
    except Refusal as refusal:
        if refusal.status != 507:
            status = layout.REFUSED + refusal.reason
    except MemoryError:
        pass
    finally:
        parts.calibration[index] = status
