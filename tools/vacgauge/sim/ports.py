"""Where the board's network ports appear on 127.0.0.1."""

import socket

from vacgauge.errors import UserError


def is_free(port: int) -> bool:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, True)
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            return False
    return True


class Ports:
    """Each port stays bound here, without listening, so that it is the same after a reset."""

    def __init__(self, web_port: int) -> None:
        self._held: dict[tuple[int, int, str], socket.socket] = {}
        try:
            self._hold((80, socket.SOCK_STREAM, ""), web_port)
        except OSError as error:
            raise UserError(f"cannot use port {web_port}: {error.strerror}") from None
        self.outside(502, socket.SOCK_STREAM)
        self.outside(8000, socket.SOCK_STREAM)
        self.outside(53, socket.SOCK_DGRAM)

    def _hold(self, key: tuple[int, int, str], wanted: int) -> None:
        holder = socket.socket(socket.AF_INET, key[1])
        try:
            # Only a port that was asked for by number may be one that was in use just now.
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, bool(wanted))
            holder.bind(("127.0.0.1", wanted))
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, True)
        except OSError:
            holder.close()
            raise
        self._held[key] = holder

    def outside(self, port: int, kind: int = socket.SOCK_STREAM, address: str = "") -> int:
        """A listener for one of the board's addresses alone has a port of its own."""
        if not port:
            return 0
        key = port, kind, address
        if key not in self._held:
            self._hold(key, 0)
        return int(self._held[key].getsockname()[1])

    def table(self) -> dict[str, int]:
        return {str(port): self.outside(port, kind) for port, kind, own in self._held if not own}

    def close(self) -> None:
        for holder in self._held.values():
            holder.close()
