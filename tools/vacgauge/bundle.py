"""The bundle: a reproducible tar of everything in a slot, with a manifest first."""

import gzip
import hashlib
import io
import json
import re
import subprocess
import tarfile
import tomllib
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from pathlib import Path, PurePosixPath
from typing import Any

import mpy_cross

from vacgauge.errors import UserError
from vacgauge.source import ROOT

PRODUCT = "vacgauge"
FORMAT = 1
MPY_VERSION = 6
MANIFEST = "manifest.json"
BLOCK_SIZE = 4096

_VERSION = re.compile(r"[0-9A-Za-z][0-9A-Za-z.+_-]{0,31}")
_NAME = re.compile(r"[0-9A-Za-z_./-]{1,99}")


def build(source: Path = ROOT, version: "str | None" = None) -> bytes:
    """Build the bundle from a checkout. The same source always gives the same bytes."""
    if not (source / "firmware" / "app").is_dir():
        raise UserError(f"{source} is not a checkout of this project: it has no firmware/app")
    if version is None:
        version = _default_version(source)
    if not _VERSION.fullmatch(version):
        raise UserError(f"version {version!r} must be 1 to 32 letters, digits or . + _ -")
    files = dict(_collect(source))
    for name in files:
        if not _NAME.fullmatch(name):
            raise UserError(f"{name!r}: a file's name must be up to 99 letters, digits or . / _ -")
    return pack(files, version)


def pack(files: dict[str, bytes], version: str) -> bytes:
    files = dict(sorted(files.items()))
    return archive({MANIFEST: manifest(files, version), **files})


def archive(members: dict[str, bytes]) -> bytes:
    """A plain ustar file with no folders, owners or dates in it."""
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w", format=tarfile.USTAR_FORMAT) as tar:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return packed.getvalue()


def manifest(files: dict[str, bytes], version: str) -> bytes:
    """JSON with "files" last, so that the device can read it one entry at a time."""
    entries = ",\n".join(
        _compact({"name": name, "size": len(data), "sha256": hashlib.sha256(data).hexdigest()})
        for name, data in files.items()
    )
    head = {
        "product": PRODUCT,
        "format": FORMAT,
        "version": version,
        "build": hashlib.sha256((version + entries).encode()).hexdigest()[:12],
        "mpy": MPY_VERSION,
        "tar_bytes": sum(512 + -(-len(data) // 512) * 512 for data in files.values()),
        "flash_bytes": _flash_bytes(files, len(entries) + 256),
    }
    return f'{_compact(head)[:-1]},"files":[\n{entries}\n]}}\n'.encode()


def unpack(bundle: bytes) -> dict[str, bytes]:
    """The members of a bundle by name, the manifest first."""
    with tarfile.open(fileobj=io.BytesIO(bundle), mode="r:") as tar:
        return {m.name: content.read() for m in tar if (content := tar.extractfile(m))}


def describe(bundle: bytes) -> dict[str, Any]:
    """The manifest of a bundle that `build` made."""
    return dict(json.loads(unpack(bundle)[MANIFEST]))


def folders(names: "list[str] | dict[str, bytes]") -> list[str]:
    """The folders that hold these files, parents first."""
    return sorted({str(folder) for name in names for folder in PurePosixPath(name).parents[:-1]})


def _flash_bytes(files: dict[str, bytes], manifest_size: int) -> int:
    """Room needed on littlefs: whole blocks for a file, and a pair for a folder."""
    usable = BLOCK_SIZE - 16  # each block also points to earlier ones
    sizes = [manifest_size, *map(len, files.values())]
    blocks = sum(-(-size // usable) for size in sizes if size > 128)  # smaller ones are inlined
    return BLOCK_SIZE * (blocks + 2 * (len(folders(files)) + 1))


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def _default_version(source: Path) -> str:
    project = source / "pyproject.toml"
    if not project.is_file():
        return metadata.version("vacgauge")
    try:
        return str(tomllib.loads(project.read_text("utf-8"))["project"]["version"])
    except (ValueError, KeyError):
        raise UserError(f"{project} gives no project version; pass --version") from None


def _collect(source: Path) -> Iterator[tuple[str, bytes]]:
    modules = [(source / "firmware", "app/**/*.py"), (source / "lib", "*/**/*.py")]
    for root, pattern in modules:
        for name, content in _read(root, pattern):
            if name.endswith("_viper.py"):
                # Machine code differs by chip, so each compiles these for itself.
                _compile(name, content, "-march=xtensawin")
                yield name, content
            else:
                yield name.removesuffix(".py") + ".mpy", _compile(name, content)

    microdot = metadata.distribution("microdot")
    core = Path(str(microdot.locate_file("microdot/microdot.py"))).read_bytes()
    yield "microdot.mpy", _compile("microdot.py", core)
    yield "microdot-LICENSE.txt", (microdot.read_text("licenses/LICENSE") or "").encode()

    for name, content in _read(source / "web", "**/*"):
        yield f"web/{name}.gz", _gzip(content)


def _read(root: Path, pattern: str) -> Iterator[tuple[str, bytes]]:
    for path in sorted(root.glob(pattern)):
        name = path.relative_to(root)
        hidden = any(part.startswith(".") for part in name.parts) or path.name.endswith("~")
        if path.is_file() and not hidden:
            yield name.as_posix(), path.read_bytes()


def _gzip(content: bytes) -> bytes:
    packed = io.BytesIO()
    # gzip.compress() would name the host's operating system in the header.
    with gzip.GzipFile(fileobj=packed, mode="wb", mtime=0) as file:
        file.write(content)
    return packed.getvalue()


@cache
def _compile(name: str, source: bytes, *options: str) -> bytes:
    """The source goes in through a pipe, so no path of the host reaches the result."""
    command = [mpy_cross.mpy_cross, *options, "-s", name, "-"]
    result = subprocess.run(command, input=source, capture_output=True, timeout=60)
    if result.returncode:
        lines = result.stderr.decode(errors="replace").strip().splitlines()
        line = re.search(r"line \d+", " ".join(lines))
        where = f"{name}, {line[0]}" if line else name
        raise UserError(f"{where}: {lines[-1] if lines else 'mpy-cross failed'}")
    return result.stdout
