"""An import by name, for code that has no ordinary imports yet."""

if False:  # types only
    from typing import Any


class borrowed:
    def __init__(self, name: str) -> None:
        self._name = name

    def __enter__(self) -> "Any":
        return __import__(self._name, None, None, ("_",))

    def __exit__(self, *_: object) -> None:
        pass
