"""Finds MicroPython's official build for a chip, checks it, and keeps it for the next time."""

import contextlib
import os
import re
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import httpx
from platformdirs import user_cache_path

from vacgauge import runtime_image
from vacgauge.errors import UserError
from vacgauge.runtime_image import Runtime

SITE = "https://micropython.org"
"""VACGAUGE_RUNTIME_SITE names a mirror to use instead."""

_TIMEOUT_S = 30


def fetch(build: str) -> Runtime:
    """The newest release that the firmware runs on, of a build such as ESP32_GENERIC-OTA."""
    folder = user_cache_path("vacgauge") / "runtimes"
    for name, version in _releases(build, (path.name for path in folder.glob("*.bin"))):
        with contextlib.suppress(UserError):  # A damaged copy is fetched again.
            return _as_named(runtime_image.load(folder / name), build, version)

    site = os.environ.get("VACGAUGE_RUNTIME_SITE", SITE).rstrip("/")
    if not site.startswith(("https://", "http://")):
        raise UserError(f"VACGAUGE_RUNTIME_SITE must begin with https:// or http://, not {site!r}")
    page = f"{site}/download/{build.partition('-')[0]}/"
    try:
        runtime = _download(page, build, folder)
    except (httpx.HTTPError, httpx.InvalidURL, UserError) as error:
        raise UserError(
            f"could not get MicroPython ({error}). Download the .bin of {build}, version "
            f"{runtime_image.VERSIONS}, from {page} and pass it as --runtime"
        ) from None
    folder.mkdir(parents=True, exist_ok=True)
    partial = runtime.path.with_suffix(f".{os.getpid()}")
    partial.write_bytes(runtime.content)
    partial.replace(runtime.path)
    return runtime


def _download(page: str, build: str, folder: Path) -> Runtime:
    with httpx.Client(timeout=_TIMEOUT_S, event_hooks={"request": [_SameSite(page)]}) as web:
        links = re.findall(r"""href=["']([^"']+)["']""", _get(web, page).decode(errors="replace"))
        if not (releases := _releases(build, links)):
            raise UserError("the page lists no such release")
        link, version = releases[0]
        url = urljoin(page, link)
        print(f"Fetching {url}", flush=True)
        path = folder / link.rpartition("/")[2]
        return _as_named(runtime_image.check(path, _get(web, url)), build, version)


class _SameSite:
    """No checksums are published, so the site's certificate is what vouches for a file."""

    def __init__(self, page: str) -> None:
        self._site = urlsplit(str(httpx.URL(page)))[:2]

    def __call__(self, request: httpx.Request) -> None:
        if urlsplit(str(request.url))[:2] != self._site:
            raise UserError(f"{request.url} is on another site")


def _get(web: httpx.Client, url: str) -> bytes:
    content = bytearray()
    with web.stream("GET", url, follow_redirects=True) as reply:
        if not reply.is_success:
            raise UserError(f"HTTP {reply.status_code} for {url}")
        for piece in reply.iter_bytes():
            content += piece
            if len(content) > runtime_image.MAX_BYTES:
                raise UserError(f"{url} is too large")
    return bytes(content)


def _releases(build: str, links: Iterable[str]) -> list[tuple[str, tuple[int, ...]]]:
    """Those that are usable releases of this build, with their versions, newest first."""
    name = re.compile(rf"(?:.*/)?{re.escape(build)}-\d{{8}}-v(\d+)\.(\d+)\.(\d+)\.bin")
    found = [(m[0], tuple(map(int, m.groups()))) for m in map(name.fullmatch, links) if m]
    usable = [release for release in found if runtime_image.is_supported(release[1])]
    return sorted(usable, key=lambda release: release[1], reverse=True)


def _as_named(runtime: Runtime, build: str, version: tuple[int, ...]) -> Runtime:
    if (runtime.build, runtime.version) != (build, version):
        raise UserError(
            f"{runtime.path.name} is not the variant and the version that it is named for"
        )
    return runtime
