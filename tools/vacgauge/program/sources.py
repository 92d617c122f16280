"""Reads a checkout: its files as they are, and its declarations in their compact form."""

import json
import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from vacgauge import routes
from vacgauge.errors import UserError
from vacgauge.program.cache import cached
from vacgauge.program.syntax import module_name
from vacgauge.shrink.library import without_unused

_NAME = re.compile(r"[0-9A-Za-z_./-]{1,45}")
_PRECOMPUTED = re.compile(rb"^__precomputed__\b", re.M)
_TEXT_SUFFIXES = (".py", ".html", ".js", ".css", ".json", ".svg", ".txt")
_EVALUATE = Path(__file__).with_name("evaluate.py")


def read(root: Path, pattern: str) -> dict[str, bytes]:
    """Files by their path below `root`, alike on every system."""
    found = {}
    for path in root.glob(pattern):
        name = path.relative_to(root)
        hidden = any(part.startswith(".") for part in name.parts) or path.name.endswith("~")
        if path.is_file() and not hidden:
            if not _NAME.fullmatch(name.as_posix()):
                raise UserError(f"{path}: a name in the bundle is up to 45 letters, digits or ./_-")
            content = path.read_bytes()
            is_text = path.suffix in _TEXT_SUFFIXES
            found[name.as_posix()] = content.replace(b"\r\n", b"\n") if is_text else content
    return dict(sorted(found.items()))


def as_written(checkout: Path) -> dict[str, bytes]:
    """The device's Python files, by the path under which they are imported."""
    firmware = checkout / "firmware"
    found = read(firmware, "loader.py") | read(firmware, "app/**/*.py")
    return found | read(checkout / "lib", "*/**/*.py")


def as_shipped(checkout: Path, written: dict[str, bytes], whole: bool) -> dict[str, bytes]:
    """With the compact forms in place of the declarations, and microdot, `whole` or trimmed."""
    core = metadata.distribution("microdot").locate_file("microdot/microdot.py")
    microdot = Path(str(core)).read_bytes().replace(b"\r\n", b"\n")
    values = _evaluated(checkout, written)
    names = compact(written)
    forms = {p: values[module_name(p)].encode() for p in written if module_name(p) in names}
    microdot = microdot if whole else without_unused(microdot)
    return routes.with_table({**written, **forms, "microdot.py": microdot})


def schema(checkout: Path, written: dict[str, bytes]) -> bytes:
    """The settings for the pages' forms."""
    return _evaluated(checkout, written)["schema"].encode()


def compact(written: dict[str, bytes]) -> list[str]:
    """The modules that ship as just the values that they list in `__precomputed__`."""
    return [module_name(path) for path, source in written.items() if _PRECOMPUTED.search(source)]


def _evaluated(checkout: Path, written: dict[str, bytes]) -> dict[str, str]:
    """In a process of its own, so that it is that checkout's code that runs, and not ours."""

    def run() -> bytes:
        names = compact(written)
        command = [sys.executable, "-I", "-S", "-B", str(_EVALUATE), str(checkout), *names]
        result = subprocess.run(command, capture_output=True, timeout=60)
        if result.returncode:
            cause = result.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise UserError(f"the declarations in {checkout} do not load: {cause}")
        return result.stdout

    inputs = [_EVALUATE.read_bytes(), *map(str.encode, written), *written.values()]
    return dict(json.loads(cached(inputs, run)))
