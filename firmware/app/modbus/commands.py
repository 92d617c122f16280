"""What a write to the command block sets off. Borrowed for the job."""

import asyncio

from app.errors import Refusal
from app.transient import borrowed

if False:  # types only
    from app.modbus.extended import ExtendedMap

KEYWORD = 1234

# The calibration status registers, numbered for good. A refusal adds its reason to REFUSED.
RUNNING = 1
DONE = 2
FAILED = 3
REFUSED = 10


def start(registers: "ExtendedMap", action: str, channel: int, value: float) -> None:
    """A calibration takes longer than a master waits, so it reports through its status."""
    if action == "restart":
        asyncio.create_task(_restart(registers))
    else:
        asyncio.create_task(_calibrate(registers, action, channel, value))
        registers.calibration[channel] = RUNNING


async def _restart(registers: "ExtendedMap") -> None:
    # The controller leaves time for a reply, but not for one that is held back.
    await asyncio.sleep_ms(registers.store["modbus.delay_ms"])
    registers.controller.restart()


async def _calibrate(registers: "ExtendedMap", action: str, channel: int, value: float) -> None:
    status = FAILED
    try:
        with borrowed("app.measure.calibration") as calibration:
            reference = value if action == "reference" else None
            await calibration.calibrate(registers.controller, channel, action, reference)
        status = DONE
    except Refusal as refusal:
        status = REFUSED + getattr(refusal, "reason", 0)
    except OSError:
        pass
    finally:
        registers.calibration[channel] = status
