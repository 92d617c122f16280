"""A small client for the controller's HTTP API."""

import base64
import http.client
import json
from collections.abc import Callable, Iterator
from typing import Any, Optional
from urllib.parse import urlsplit

from vacgauge.errors import UserError

Progress = Callable[[int, int], None]

_CHUNK_BYTES = 4096
_MAX_REPLY_BYTES = 1 << 20


class Unreachable(UserError):
    """No complete answer came. A controller that is restarting looks like this."""


class Refused(UserError):
    """The controller answered with an error; the message is its own."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


class Device:
    """One controller, given as a URL, a name or an address. Proxies are never used."""

    def __init__(self, url: str, password: Optional[str] = None, timeout: float = 30) -> None:
        try:
            parts = urlsplit(url if "://" in url else f"http://{url}")
            self._port = parts.port or 80
            if parts.scheme != "http" or not parts.hostname or " " in parts.netloc:
                raise ValueError
        except ValueError:
            raise UserError(f"{url!r} is not an address like http://192.168.4.1") from None
        self._host = parts.hostname
        self.url = f"http://{parts.netloc.rpartition('@')[2]}"
        self.timeout = timeout
        self._password = password

    def get(self, path: str) -> Any:
        return self.request("GET", path)

    def send(self, method: str, path: str, fields: Optional[dict[str, Any]] = None) -> Any:
        """Send `fields` as JSON and return the JSON reply."""
        return self.request(method, path, json.dumps(fields or {}).encode(), "application/json")

    def upload(
        self, method: str, path: str, data: bytes, progress: Optional[Progress] = None
    ) -> Any:
        """Send `data` as the raw body, calling `progress(sent, total)` on the way."""
        return self.request(method, path, data, "application/octet-stream", progress)

    def request(
        self,
        method: str,
        path: str,
        body: Optional[bytes] = None,
        content_type: str = "",
        progress: Optional[Progress] = None,
    ) -> Any:
        """Return the reply: parsed if it is JSON, else its bytes."""
        headers = {}
        if body is not None:
            headers = {"Content-Type": content_type, "Content-Length": str(len(body))}
        if self._password is not None and method != "GET":
            login = base64.b64encode(f"admin:{self._password}".encode()).decode()
            headers["Authorization"] = f"Basic {login}"
        connection = http.client.HTTPConnection(self._host, self._port, timeout=self.timeout)
        try:
            connection.connect()
            try:
                connection.request(method, path, _chunks(body, progress) if body else None, headers)
            except (BrokenPipeError, ConnectionResetError):
                pass  # An early refusal may be waiting to be read.
            return self._decode(connection.getresponse())
        except (OSError, http.client.HTTPException) as error:
            cause = getattr(error, "strerror", None) or str(error) or "the connection was closed"
            raise Unreachable(f"No answer from {self.url}: {cause}") from None
        finally:
            connection.close()

    def _decode(self, response: http.client.HTTPResponse) -> Any:
        reply: Any = response.read(_MAX_REPLY_BYTES)
        if response.length:
            raise http.client.HTTPException("the reply was cut short")
        if response.headers.get_content_type() == "application/json":
            try:
                reply = json.loads(reply)
            except ValueError:
                raise UserError(f"{self.url} sent a reply that is not valid JSON") from None
        if response.status < 300:
            return reply
        if isinstance(reply, dict) and "error" in reply:
            raise Refused(str(reply["error"]), response.status)
        raise Refused(
            f"{self.url} answered HTTP {response.status}; is it a gauge controller?",
            response.status,
        )


def _chunks(data: bytes, progress: Optional[Progress]) -> Iterator[bytes]:
    for start in range(0, len(data), _CHUNK_BYTES):
        yield data[start : start + _CHUNK_BYTES]
        if progress:
            progress(min(start + _CHUNK_BYTES, len(data)), len(data))
