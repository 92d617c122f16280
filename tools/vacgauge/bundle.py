"""The bundle: a reproducible tar of everything in a slot, with a manifest first."""

import hashlib
import io
import json
import re
import tarfile
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path, PurePosixPath
from typing import Any

import tomllib
import zopfli.gzip

from vacgauge import pages
from vacgauge.errors import UserError
from vacgauge.program import archive as slot_archive
from vacgauge.program import code, sources
from vacgauge.program.cache import cached
from vacgauge.source import ROOT

PRODUCT = "vacgauge"
FORMAT = 1
MPY_VERSION = 6
MANIFEST = "manifest.json"
ARCHIVE = "archive.bin"
BLOCK_SIZE = 4096

# This version can release inverted outputs and those on an expander.
_OUTPUTS = 2
_VERSION = re.compile(r"[0-9A-Za-z][0-9A-Za-z.+_-]{0,31}")
_TOOLS = ("bundle.py", "pages.py", "routes.py", "program/*.py", "shrink/*.*")
_PINNED = ("microdot", "mpy-cross", "zopfli")


def build(source: Path = ROOT, version: "str | None" = None, debug: bool = False) -> bytes:
    """Build the bundle from a checkout. The same source gives the same bytes on every system.

    With `debug` nothing is shrunk, so the result needs a chip with PSRAM or the virtual board.
    """
    if not (source / "firmware" / "loader.py").is_file():
        raise UserError(
            f"{source} is not a checkout of this project: firmware/loader.py is missing"
        )
    if version is None:
        version = _default_version(source)
    if not _VERSION.fullmatch(version):
        raise UserError(f"version {version!r} must be 1 to 32 letters, digits or . + _ -")
    written, web = sources.as_written(source), sources.read(source / "web", "**/*")
    inputs = [_tools(), bytes([debug]), *map(str.encode, [*written, *web])]
    inputs += [*written.values(), *web.values()]
    files = cached(inputs, lambda: archive(_slot_files(source, written, web, debug)))
    return pack(unpack(files), version)


def modules(source: Path = ROOT, users: Iterable[bytes] = ()) -> dict[str, bytes]:
    """Shrunk modules as files by their paths, for scripts that run without the loader.

    `users` is the source of those scripts. What they import is there, and keeps its names.
    """
    written, scripts = sources.as_written(source), list(users)

    def make() -> bytes:
        return archive(code.files(sources.as_shipped(source, written, whole=False), scripts))

    return unpack(cached([_tools(), *map(str.encode, written), *written.values(), *scripts], make))


def served(bundle: bytes, name: str) -> bytes:
    """A file of the pages, gzipped, as a bundle holds it."""
    return slot_archive.member(unpack(bundle)[ARCHIVE], f"/web/{name}.gz")


def _slot_files(
    source: Path, written: dict[str, bytes], web: dict[str, bytes], debug: bool
) -> dict[str, bytes]:
    shipped = sources.as_shipped(source, written, whole=debug)
    schema = sources.schema(source, written)
    compiled = code.members(shipped, sources.compact(written), _held_texts(schema), debug)
    members = {member.name: member for member in compiled}
    loader = members.pop(slot_archive.LOADER).content
    texts = pages.assemble(web) | {"schema.json": schema}
    packed = [slot_archive.Member(f"/web/{name}.gz", _gzip(text)) for name, text in texts.items()]
    return {
        "loader.mpy": loader,
        ARCHIVE: slot_archive.joined([*members.values(), *packed]),
        "microdot-LICENSE.txt": _microdot_licence(),
    }


def _held_texts(schema: bytes) -> list[str]:
    """The settings' keys and default values."""
    pairs = [(entry["key"], entry.get("default")) for entry in json.loads(schema)]
    return [text for pair in pairs for text in pair if isinstance(text, str)]


def pack(files: dict[str, bytes], version: str) -> bytes:
    """Put a manifest in front of the files of a slot."""
    files = dict(sorted(files.items()))
    size = 0
    # The manifest states the size of the whole, of which it is a part.
    while len(packed := archive({MANIFEST: manifest(files, version, size), **files})) != size:
        size = len(packed)
    return packed


def archive(members: dict[str, bytes]) -> bytes:
    """A plain ustar file with no folders, owners or dates in it."""
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w", format=tarfile.USTAR_FORMAT) as tar:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return packed.getvalue()


def manifest(files: dict[str, bytes], version: str, bundle_size: int) -> bytes:
    """JSON with one file to a line, so that the device can read it line by line."""
    entries = ",\n".join(
        _compact({"name": name, "size": len(data), "sha256": hashlib.sha256(data).hexdigest()})
        for name, data in files.items()
    )
    head = {
        "product": PRODUCT,
        "format": FORMAT,
        "version": version,
        "build": "",
        "mpy": MPY_VERSION,
        "outputs": _OUTPUTS,
        "size": bundle_size,
        "flash_size": _flash_size(files, len(entries) + 256),
    }
    text = f'{_compact(head)[:-1]},"files":[\n{entries}\n]}}\n'
    # The build's name is also the checksum of the manifest.
    digest = hashlib.sha256(text.encode()).hexdigest()[:12]
    return text.replace('"build":""', f'"build":"{digest}"', 1).encode()


def unpack(bundle: bytes) -> dict[str, bytes]:
    """The members of a bundle by name, the manifest first."""
    with tarfile.open(fileobj=io.BytesIO(bundle), mode="r:") as tar:
        return {m.name: content.read() for m in tar if (content := tar.extractfile(m))}


def describe(bundle: bytes) -> dict[str, Any]:
    """The manifest of a bundle that `build` made."""
    return dict(json.loads(unpack(bundle)[MANIFEST]))


def folders(names: Iterable[str]) -> list[str]:
    """The folders that hold these files, parents first."""
    return sorted({str(folder) for name in names for folder in PurePosixPath(name).parents[:-1]})


def _flash_size(files: dict[str, bytes], manifest_size: int) -> int:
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


def _microdot_licence() -> bytes:
    notice = metadata.distribution("microdot").read_text("licenses/LICENSE")
    if not notice:
        raise UserError("the installed microdot lacks its licence notice; install it again")
    return notice.replace("\r\n", "\n").encode()


def _gzip(content: bytes) -> bytes:
    """Not with zlib, whose output differs between systems."""
    inputs = [metadata.version("zopfli").encode(), content]
    packed = cached(inputs, lambda: zopfli.gzip.compress(content, numiterations=1))
    return packed[:9] + b"\xff" + packed[10:]  # This byte would name the host's system.


@cache
def _tools() -> bytes:
    """All that decides what becomes of the source."""
    paths = [path for pattern in _TOOLS for path in sorted(Path(__file__).parent.glob(pattern))]
    versions = " ".join(map(metadata.version, _PINNED)).encode()
    return hashlib.sha256(b"".join([versions, *map(Path.read_bytes, paths)])).digest()
