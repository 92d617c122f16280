"""The bundle: a reproducible tar of everything in a slot, with a manifest first."""

import gzip
import hashlib
import io
import json
import re
import struct
import subprocess
import sys
import tarfile
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path, PurePosixPath
from typing import Any

import mpy_cross
import tomllib

from vacgauge import pages, routes
from vacgauge.errors import UserError
from vacgauge.shrink import shrunk
from vacgauge.shrink.imports import imported, module_name
from vacgauge.shrink.library import without_unused
from vacgauge.source import ROOT

PRODUCT = "vacgauge"
FORMAT = 1
MPY_VERSION = 6
MANIFEST = "manifest.json"
BLOCK_SIZE = 4096

_VERSION = re.compile(r"[0-9A-Za-z][0-9A-Za-z.+_-]{0,31}")
_NAME = re.compile(r"[0-9A-Za-z_./-]{1,45}")
_INDEX_ENTRY = struct.Struct("<48s4sII")
_PRINT_SCHEMA = """
import json, sys
sys.path[:0] = sys.argv[1:]
from app.settings.describe import describe
print(json.dumps(list(describe()), separators=(",", ":")), end="")
"""


def build(source: Path = ROOT, version: "str | None" = None) -> bytes:
    """Build the bundle from a checkout. The same source always gives the same bytes."""
    if not (source / "firmware" / "loader.py").is_file():
        raise UserError(
            f"{source} is not a checkout of this project: firmware/loader.py is missing"
        )
    if version is None:
        version = _default_version(source)
    if not _VERSION.fullmatch(version):
        raise UserError(f"version {version!r} must be 1 to 32 letters, digits or . + _ -")
    files = {
        "loader.mpy": _compile("loader.py", _loader(source), "-O3"),
        "modules.bin": _join(_with_import_lines(modules(source), sources(source))),
        "microdot-LICENSE.txt": _microdot_licence(),
        "web/schema.json.gz": _gzip(_schema(source)),
    }
    for name, content in pages.assemble(dict(_read(source / "web", "**/*"))).items():
        files[f"web/{name}.gz"] = _gzip(content)
    return pack(files, version)


def modules(source: Path = ROOT, users: Iterable[bytes] = ()) -> dict[str, bytes]:
    """What modules.bin holds, by the path under which it is imported.

    Names are shortened, but for those in `users`, the source of scripts that call these modules.
    """
    texts = sources(source)
    found = {}
    for name, content in texts.items():
        if name.endswith("_viper.py"):
            # Machine code differs by chip, so each compiles these for itself.
            _compile(name, content, "-march=xtensawin")
            found[name] = content
        elif not _is_bare_package(name, content):
            found[name.removesuffix(".py") + ".mpy"] = _compile(name, content)
    if not users:
        return found
    try:
        return shrunk(found, texts, [_loader(source), *users])
    except ValueError as error:
        raise UserError(f"a module in {source} cannot go into a bundle: {error}") from None


def sources(source: Path = ROOT) -> dict[str, bytes]:
    """The Python files that become modules.bin, by their path in it."""
    core = metadata.distribution("microdot").locate_file("microdot/microdot.py")
    texts = {"microdot.py": without_unused(Path(str(core)).read_bytes())}
    texts |= _read(source / "firmware", "app/**/*.py")
    texts |= _read(source / "lib", "*/**/*.py")
    texts.pop("app/settings/describe.py", None)  # Its output ships instead, as schema.json.
    return routes.with_table(texts)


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


def _loader(source: Path) -> bytes:
    return (source / "firmware" / "loader.py").read_bytes()


def _is_bare_package(name: str, source: bytes) -> bool:
    """A folder alone is a package, and takes less heap than one with an empty __init__."""
    return name.endswith("/__init__.py") and bool(re.fullmatch(rb'("""[^"]*""")?\s*', source))


def _with_import_lines(found: dict[str, bytes], texts: dict[str, bytes]) -> dict[str, bytes]:
    """Each module after a line that names those to be loaded before it."""
    known = {module_name(path) for path in found}
    headed = {}
    for path, content in found.items():
        needed = imported(texts[path.partition(".")[0] + ".py"], known, always=True)
        headed[path] = " ".join(needed).encode() + b"\n" + content
    return headed


def _join(found: dict[str, bytes]) -> bytes:
    """The layout that firmware/loader.py reads."""
    paths = sorted([*found, *folders(found)], key=lambda path: path.partition(".")[0])
    index = struct.pack("<H", len(paths))
    offset = len(index) + len(paths) * _INDEX_ENTRY.size
    for path in paths:
        content = found.get(path, b"")
        stem, _, suffix = f"/{path}".encode().partition(b".")
        index += _INDEX_ENTRY.pack(stem, suffix, offset if path in found else 0, len(content))
        offset += len(content)
    return index + b"".join(found.get(path, b"") for path in paths)


def _schema(source: Path) -> bytes:
    """The settings for the pages' forms, from the checkout being built rather than from ours."""
    paths = [str(source / "firmware"), str(source / "lib")]
    command = [sys.executable, "-I", "-S", "-B", "-c", _PRINT_SCHEMA, *paths]
    result = subprocess.run(command, capture_output=True, timeout=60)
    if result.returncode:
        cause = result.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise UserError(f"the settings schema in {source} does not load: {cause}")
    return result.stdout


def _microdot_licence() -> bytes:
    notice = metadata.distribution("microdot").read_text("licenses/LICENSE")
    if not notice:
        raise UserError("the installed microdot lacks its licence notice; install it again")
    return notice.encode()


def _read(root: Path, pattern: str) -> Iterator[tuple[str, bytes]]:
    for path in sorted(root.glob(pattern)):
        name = path.relative_to(root)
        hidden = any(part.startswith(".") for part in name.parts) or path.name.endswith("~")
        if path.is_file() and not hidden:
            if not _NAME.fullmatch(name.as_posix()):
                raise UserError(f"{path}: a name in the bundle is up to 45 letters, digits or ./_-")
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
    command = [mpy_cross.mpy_cross, "-O2", *options, "-s", name, "-"]
    result = subprocess.run(command, input=source, capture_output=True, timeout=60)
    if result.returncode:
        lines = result.stderr.decode(errors="replace").strip().splitlines()
        line = re.search(r"line \d+", " ".join(lines))
        where = f"{name}, {line[0]}" if line else name
        raise UserError(f"{where}: {lines[-1] if lines else 'mpy-cross failed'}")
    return result.stdout
