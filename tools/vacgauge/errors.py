"""The errors that the command line shows as one line, without a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager


class UserError(Exception):
    """Something that the user can put right. The message names the cause."""


class Interrupted(Exception):
    """Ctrl-C, with a message that says what state it leaves the controller in."""


@contextmanager
def on_interruption(state: str) -> Iterator[None]:
    """Turn a Ctrl-C within the block into `Interrupted`, with these words."""
    try:
        yield
    except KeyboardInterrupt:
        raise Interrupted(state) from None
