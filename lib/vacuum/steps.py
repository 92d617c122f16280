"""Long jobs are generators that yield None between short steps, and return their result.

A device awaits at each yield. A caller with time to spare uses `finish`.
"""

if False:  # types only
    from collections.abc import Generator
    from typing import TypeVar

    Result = TypeVar("Result")


def finish(steps: "Generator[None, None, Result]") -> "Result":
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value  # type: ignore[no-any-return]
