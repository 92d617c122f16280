"""Runs a job that comes in steps, as `vacuum.steps` describes, beside the other tasks."""

import asyncio

if False:  # types only
    from collections.abc import Generator
    from typing import TypeVar

    Result = TypeVar("Result")


async def paced(steps: "Generator[None, None, Result]") -> "Result":
    while True:
        await asyncio.sleep_ms(0)
        try:
            next(steps)
        except StopIteration as end:
            return end.value  # type: ignore[no-any-return]
