"""The PLC's lock, which also stops a change that has already begun."""

import asyncio

from app.errors import Refusal

if False:  # types only
    from typing import Any

    from app.settings.store import Store
    from app.system import System


def check_unlocked(system: "System") -> None:
    if system.web_locked:
        raise Refusal(
            "the PLC has locked the settings, until it lifts the lock or power is cut", 423
        )


def while_unlocked(job: "Any", store: "Store", system: "System") -> "Any":
    """To be awaited in place of the coroutine `job`, which it runs one step at a time.

    If the lock is found set at one of the job's awaits, the job is cancelled, and this raises a
    Refusal once it has cleaned up. A job that has saved settings is left to finish and say so.
    """
    check_unlocked(system)
    interruption: BaseException | None = None
    saved = stopped = False
    while True:
        revision = store.revision
        try:
            if interruption is None:
                job.send(None)
            else:
                job.throw(interruption)
        except StopIteration as end:
            return end.value
        except asyncio.CancelledError:
            if stopped:
                raise Refusal("the PLC has locked the settings meanwhile, so this was stopped", 423)
            raise
        except MemoryError:
            if saved or store.revision != revision:  # The usual words would say that it was not.
                raise Refusal("the change was saved, but memory was too short for the reply", 500)
            raise
        saved = saved or store.revision != revision
        interruption = None
        try:
            yield  # The job has already told asyncio what it waits for.
        except BaseException as error:
            interruption = error
        if system.web_locked and not (saved or stopped):
            interruption, stopped = asyncio.CancelledError(), True
