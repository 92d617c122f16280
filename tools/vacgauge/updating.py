"""Updates one controller over HTTP, and waits for the outcome."""

import re
import time
from collections.abc import Callable
from typing import Any

from vacgauge.errors import UserError
from vacgauge.http import Device, Progress, Refused, Unreachable

WAIT_S = 120
_POLL_S = 0.25
_POLL_TIMEOUT_S = 3
_BAD_PASSWORD = (401, 429)


class RolledBack(UserError):
    """The controller took the update, and then gave it up."""


def build_of(content: bytes) -> str | None:
    """The name of a bundle's build, from the first line of its manifest."""
    found = re.search(rb'"build":"([0-9a-f]+)"', content[512:1024])
    return found[1].decode() if found and content.startswith(b"manifest.json\0") else None


def already_running(device: Device, content: bytes) -> str | None:
    """Name what runs if that is this very bundle, once any trial of it has ended."""
    state = device.get_object("/api/update", "running")
    if state["running"]["build"] != build_of(content):
        return None
    try:
        device.send("POST", "/api/update/check", {"size": len(content)})
    except Refused as refusal:
        # A lock does not matter here, but a wrong password would stay hidden until next time.
        if refusal.status in _BAD_PASSWORD:
            raise
    if state["trial"] and not state["failed"]:
        return wait(device, {"kind": "bundle", "slot": state["slot"], **state["running"]})
    return f"version {state['running']['version']}"


def send(device: Device, content: bytes, progress: Progress) -> dict[str, Any]:
    device.send("POST", "/api/update/check", {"size": len(content)})
    return _accepted(device, device.upload("POST", "/api/update", content, progress))


def go_back(device: Device) -> dict[str, Any]:
    return _accepted(device, device.send("POST", "/api/update/rollback"))


def wait(device: Device, accepted: dict[str, Any]) -> str:
    """Name what runs once it is confirmed. `accepted` is what `send` or `go_back` returned."""
    outcome: Callable[[Any, Any], str | None]
    outcome = _runtime_outcome if accepted["kind"] == "runtime" else _bundle_outcome
    device.timeout = _POLL_TIMEOUT_S
    deadline = time.monotonic() + WAIT_S
    while time.monotonic() < deadline:
        time.sleep(_POLL_S)
        try:
            if running := outcome(device.get("/api/update"), accepted):
                return running
        except (Unreachable, Refused):
            continue
    raise UserError(f"the update was accepted, but not confirmed within {WAIT_S} s; see /update")


def _accepted(device: Device, reply: Any) -> dict[str, Any]:
    if not isinstance(reply, dict) or "kind" not in reply:
        raise UserError(f"{device.url} does not answer like a gauge controller")
    return reply


def _bundle_outcome(state: Any, accepted: Any) -> "str | None":
    running = f"version {state['running']['version']}"
    if state["failed"]:
        raise RolledBack(
            f"version {accepted['version']} was rolled back because {state['failed']['why']}; "
            f"{running} is running"
        )
    return running if state["slot"] == accepted["slot"] and not state["trial"] else None


def _runtime_outcome(state: Any, accepted: Any) -> "str | None":
    runtime = state["runtime"]
    running = f"MicroPython {runtime['version']}"
    if runtime["failed"]:
        raise RolledBack(f"the new MicroPython was rolled back; {running} is running")
    return running if runtime["partition"] == accepted["partition"] and not state["trial"] else None
