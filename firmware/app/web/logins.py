"""Who is signed in, and who has guessed wrong. `app.web.auth` keeps both."""

if False:  # types only
    from microdot import Request

    from app.system import System


class Logins:
    def __init__(self, system: "System") -> None:
        self._system = system
        # Cookies ignore the port, and port forwarding can put several controllers on one host.
        self.cookie = "vacgauge-" + system.serial
        self.sessions: dict[str, int] = {}  # by token, the uptime at which it expires
        # By group of addresses: how many misses, and the uptime of the next try.
        self.guessers: dict[int, tuple[int, int]] = {}

    def token(self, request: "Request") -> "str | None":
        """That of the request's session, if it has one. Asking does not prolong the session."""
        token = request.cookies.get(self.cookie, "")
        return token if self._system.uptime_s <= self.sessions.get(token, -1) else None
