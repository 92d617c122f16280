"""Installs the firmware through the console, so that an interruption leaves the old one whole."""

import hashlib
import json
import re
from collections.abc import Callable
from typing import Any

from vacgauge import bundle as bundles
from vacgauge import image
from vacgauge.console import Console
from vacgauge.errors import UserError

Progress = Callable[[int, int], None]

OLDEST_MICROPYTHON = (1, 26, 1)
_BOOT = "/data/boot"


def check_board(console: Console) -> str:
    """Refuse a board that the firmware cannot run on, and describe one that it can."""
    console.run("try:\n import esp32\nexcept ImportError:\n esp32 = None")
    chip, is_esp32, version, mpy = console.evaluate(
        "(os.uname().machine if hasattr(os, 'uname') else sys.platform, esp32 is not None,"
        " sys.implementation.version[:3], getattr(sys.implementation, '_mpy', 0) & 255)"
    )
    if not is_esp32 or re.search(r"ESP32-?[A-Z]\d+$", chip):
        raise UserError(f"this board is {chip!r}; the firmware needs a classic ESP32")
    name = "MicroPython " + ".".join(map(str, version))
    if version < OLDEST_MICROPYTHON or mpy != bundles.MPY_VERSION:
        raise UserError(
            f"the board runs {name}; the firmware needs 1.26.1 to 1.29. "
            "Pass an ESP32_GENERIC-OTA .bin of such a version as --runtime"
        )
    return f"{chip}, {name}"


def serial_number(console: Console) -> str:
    return bytes(console.evaluate("machine.unique_id()")).hex()


def read_data(console: Console) -> dict[str, bytes]:
    """The files of /data by name. The boot state is left out: it belongs to the slots."""
    return {
        path.removeprefix("/data/"): console.read(path)
        for path, is_folder in console.below("/data")
        if not is_folder and path.count("/") == 2 and path != _BOOT
    }


def install(console: Console, bundle: bytes, data: dict[str, bytes], progress: Progress) -> None:
    """Copy the bundle into the idle slot and these files into /data, then switch to that slot."""
    slot, state = _choose_slot(console)
    members = bundles.unpack(bundle)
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
    files |= {f"/data/{name}": content for name, content in data.items()}
    files[_BOOT] = json.dumps(state).encode()
    files |= _launcher_files(console)
    total = sum(map(len, files.values()))
    done = 0
    for path, content in files.items():
        _replace(console, path, content, lambda count, done=done: progress(done + count, total))  # type: ignore[misc]
        done += len(content)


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


def _other(slot: str) -> str:
    return "b" if slot == "a" else "a"


def _empty(console: Console, slot: str) -> None:
    paths = [path for path, _ in console.below(slot)]
    for path in sorted(paths, key=lambda path: not path.endswith(bundles.MANIFEST)):
        console.run(f"os.remove({path!r})")


def _launcher_files(console: Console) -> dict[str, bytes]:
    files = {"/main.py": image.launcher()}
    if console.exists("/main.py") and _BOOT.encode() not in (found := console.read("/main.py")):
        # Somebody else's program.
        return {"/main.py.old": found, **files}
    return files


def _replace(console: Console, path: str, content: bytes, progress: Callable[[int], None]) -> None:
    console.write("/incoming", content, progress)
    if console.sha256("/incoming") != hashlib.sha256(content).digest():
        raise UserError(f"{path} arrived damaged; check the cable and run the command again")
    console.run(f"os.rename('/incoming', {path!r})")
