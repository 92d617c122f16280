"""Installs the firmware through the console, so that an interruption leaves the old one whole."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from vacgauge import bundle as bundles
from vacgauge import image
from vacgauge.console import Console
from vacgauge.errors import UserError
from vacgauge.firmware.boards import releases_every_kind

Progress = Callable[[int, int], None]

_BOOT = "/data/boot"
_LAUNCHER = "/main.py"
_OLD_VERSION = "the board still starts what it ran before, with the same settings"
_SWITCHING = "the board may have the new settings, but not yet the new version"
_INSTALLED = "the new version is installed"


def read_data(console: Console) -> dict[str, bytes]:
    """The files of /data by name. The boot state is left out: it belongs to the slots."""
    return {
        path.removeprefix("/data/"): console.read(path)
        for path, is_folder in console.below("/data")
        if not is_folder and path.count("/") == 2 and path != _BOOT
    }


def install(
    console: Console,
    bundle: bytes,
    data: dict[str, bytes],
    progress: Progress,
    has_newer_outputs: bool = False,
) -> None:
    """Copy the bundle into the idle slot and these files into /data, then switch to that slot.

    With outputs that release 1.0.0 cannot make safe, such a version is not kept to go back to.
    """
    slot, state = _choose_slot(console)
    members = bundles.unpack(bundle)
    earlier = console.read(_LAUNCHER) if console.exists(_LAUNCHER) else b""
    is_controller = _BOOT.encode() in earlier
    console.state = _OLD_VERSION if earlier else "the firmware is not installed yet"
    _empty(console, slot)
    needed = bundles.describe(bundle)["flash_size"]
    free = console.evaluate("os.statvfs('/')[0] * os.statvfs('/')[3]")
    if needed > free:
        raise UserError(f"not enough room on the board: {needed} bytes needed, {free} free")
    for folder in ["/data", slot, *(f"{slot}/{name}" for name in bundles.folders(members))]:
        if not console.exists(folder):
            console.run(f"os.mkdir({folder!r})")

    # In the order of writing: the manifest completes the slot, and the boot state selects it.
    files = {f"{slot}/{name}": content for name, content in reversed(members.items())}
    launcher = {_LAUNCHER: image.launcher()}
    if is_controller:
        # An older launcher may not know how to release the outputs that the new settings name.
        files |= launcher
    elif earlier:
        files[_LAUNCHER + ".old"] = earlier
    files |= {f"/data/{name}": content for name, content in data.items()}
    unsafe = _unsafe_slot(console, besides=slot) if has_newer_outputs else None
    files[_BOOT] = json.dumps({"slot": state["slot"]} if unsafe else state).encode()
    # A board that had no launcher starts the firmware only once all of it is there.
    files |= launcher

    total = sum(map(len, files.values()))
    done = 0
    for path, content in files.items():
        if is_controller and path.startswith("/data/"):
            console.state = _SWITCHING
        if unsafe and path.startswith("/data/"):
            _empty(console, unsafe)
            unsafe = None
        _replace(console, path, content, lambda count, done=done: progress(done + count, total))  # type: ignore[misc]
        done += len(content)
    console.state = _INSTALLED


def _choose_slot(console: Console) -> tuple[str, dict[str, Any]]:
    """The slot to overwrite, which is never the only proven one, and the boot state for it."""
    whole = [slot for slot in "ab" if console.exists(f"/slot_{slot}/manifest.json")]
    if not whole:
        return "/slot_a", {"slot": "a"}
    try:
        state = json.loads(console.read(_BOOT))
        keep = whole[0] if len(whole) == 1 else {"a": "a", "b": "b"}[state["slot"]]
        if len(whole) == 2 and state.get("new") and "failed" not in state:
            keep = _other(keep)
    except (OSError, ValueError, KeyError, TypeError):
        keep = whole[0]
    return f"/slot_{_other(keep)}", {"slot": _other(keep), "tries": 0, "new": True}


def _unsafe_slot(console: Console, besides: str) -> str | None:
    slot = f"/slot_{_other(besides[-1])}"
    try:
        manifest = json.loads(console.read(f"{slot}/{bundles.MANIFEST}"))
    except (OSError, ValueError):
        return None
    return None if releases_every_kind(manifest) else slot


def _other(slot: str) -> str:
    return "b" if slot == "a" else "a"


def _empty(console: Console, slot: str) -> None:
    paths = [path for path, _ in console.below(slot)]
    for path in sorted(paths, key=lambda path: not path.endswith(bundles.MANIFEST)):
        console.run(f"os.remove({path!r})")


def _replace(console: Console, path: str, content: bytes, progress: Callable[[int], None]) -> None:
    console.write("/incoming", content, progress)
    if console.sha256("/incoming") != hashlib.sha256(content).digest():
        raise UserError(f"{path} arrived damaged; check the cable and run the command again")
    console.run(f"os.rename('/incoming', {path!r})")
