"""A small client for the controller's HTTP API."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any, Optional
from urllib.parse import urlsplit

import httpx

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
            self.url = f"http://{parts.netloc.rpartition('@')[2]}"
            if parts.scheme != "http" or " " in parts.netloc or parts.port == 0:
                raise ValueError
            if not httpx.URL(self.url).host:
                raise ValueError
        except (ValueError, httpx.InvalidURL):
            raise UserError(f"{url!r} is not an address like http://192.168.4.1") from None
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
        login = None if self._password is None or method == "GET" else ("admin", self._password)
        # A controller speaks plain HTTP, so no certificates need loading.
        with httpx.Client(auth=login, timeout=self.timeout, trust_env=False, verify=False) as web:
            web.headers.clear()  # Each header costs the controller heap.
            content = _chunks(body, progress) if body else None
            try:
                with web.stream(method, self.url + path, content=content, headers=headers) as reply:
                    return self._decode(reply)
            except (httpx.TransportError, UnicodeError) as error:
                raise Unreachable(f"No answer from {self.url}: {_cause(error)}") from None

    def get_object(self, path: str, *keys: str) -> dict[str, Any]:
        """A JSON object that has these keys, as a controller's reply does."""
        reply = self.get(path)
        if not isinstance(reply, dict) or not all(key in reply for key in keys):
            raise UserError(f"{self.url} does not answer like a gauge controller")
        return reply

    def _decode(self, response: httpx.Response) -> Any:
        reply: Any = b""
        for piece in response.iter_raw():
            reply += piece
            if len(reply) > _MAX_REPLY_BYTES:
                raise UserError(f"{self.url} sent over 1 MB; is it a gauge controller?")
        if response.headers.get("Content-Type", "").startswith("application/json"):
            try:
                reply = json.loads(reply)
            except ValueError:
                raise UserError(f"{self.url} sent a reply that is not valid JSON") from None
        status = response.status_code
        if status < 300:
            return reply
        if isinstance(reply, dict) and "error" in reply:
            raise Refused(str(reply["error"]), status)
        raise Refused(f"{self.url} answered HTTP {status}; is it a gauge controller?", status)


def _cause(error: Exception) -> str:
    if isinstance(error, httpx.RemoteProtocolError):
        return "the reply was cut short, or is not HTTP"
    return re.sub(r"^\[\w+ -?\d+\] ", "", str(error)) or "the connection was closed"


def _chunks(data: bytes, progress: Optional[Progress]) -> Iterator[bytes]:
    for start in range(0, len(data), _CHUNK_BYTES):
        yield data[start : start + _CHUNK_BYTES]
        if progress:
            progress(min(start + _CHUNK_BYTES, len(data)), len(data))
