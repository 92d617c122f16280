"""The running firmware as a whole: which version it is, how it fares, and its restart."""

if False:  # types only
    from collections.abc import Callable
    from typing import Protocol

    class Sender(Protocol):
        def hold(self) -> None: ...
        def release(self) -> None: ...


class Hold:
    """`with hold:` around a flash write or another long C call. Re-entrant; never await in it.

    No callback runs during such a call, so a reply under way would leave DE high and jam the bus.
    """

    port: "Sender | None" = None
    _depth = 0

    def __enter__(self) -> None:
        if self.port and not self._depth:
            self.port.hold()
        self._depth += 1

    def __exit__(self, kind: object = None, error: object = None, trace: object = None) -> None:
        # Not `*_`, whose tuple could fail for lack of memory just after a save.
        self._depth -= 1
        if self.port and not self._depth:
            self.port.release()


class System:
    def __init__(
        self,
        slot: str,
        version: str,
        build: str,
        serial: str,
        reset_cause: int,
        feed: "Callable[[], object]",
    ) -> None:
        self.slot = slot
        self.version = version
        self.build = build
        self.serial = serial
        self.reset_cause = reset_cause
        self.feed = feed  # the watchdog
        self.hold = Hold()
        self.uptime_s = 0
        self.clock_offset: int | None = None  # Unix time at the start, once a browser has told it
        self.crashes = 0  # of services
        self.serving = self.radio_up = False
        self.address = self.ap_address = self.lan_address = self.lan_state = ""
        self.web_locked = False  # the PLC has shut out changes from the web
        self.updating = False  # an update is arriving
        self.restart_wanted = False

    def now(self) -> "int | None":
        """Unix time, if it is known."""
        return None if self.clock_offset is None else self.clock_offset + self.uptime_s

    def restart(self) -> None:
        """Restart shortly, once the reply to whoever asked has left."""
        self.restart_wanted = True
