"""The errors that the command line shows as one line, without a traceback."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class UserError(Exception):
    """Something that the user can put right. The message names the cause."""


class Interrupted(Exception):
    """Ctrl-C, with a message that says what state it leaves the controller in."""


@contextmanager
def on_interruption(state: str) -> Iterator[None]:
    """Turn a Ctrl-C or a SIGTERM within the block into `Interrupted`, with these words."""
    may_handle = threading.current_thread() is threading.main_thread()
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler) if may_handle else None
    try:
        yield
    except KeyboardInterrupt:
        raise Interrupted(state) from None
    finally:
        if earlier is not None:
            signal.signal(signal.SIGTERM, earlier)
