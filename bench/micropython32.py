"""Builds a MicroPython with the ESP32's word size and floats, from Debian's source package.

`python -m bench.micropython32` prints the binary's path. It needs Debian on x86-64 with
gcc-multilib, and no root: apt runs with lists of its own, and installs nothing.
"""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from platformdirs import user_cache_path

# Debian's stable releases carry versions that are older than the firmware supports.
SOURCE_SUITE = "unstable"
KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"
STEP_TIMEOUT_S = 900

VARIANT_HEADER = """\
#define MICROPY_CONFIG_ROM_LEVEL (MICROPY_CONFIG_ROM_LEVEL_EXTRA_FEATURES)
#define MICROPY_FLOAT_IMPL (MICROPY_FLOAT_IMPL_FLOAT)
#define MICROPY_SCHEDULER_DEPTH (8)
#include "../mpconfigvariant_common.h"
"""
# As on the ESP32, asyncio is frozen, so its bytecode costs no heap.
VARIANT_MANIFEST = 'include("$(MPY_DIR)/extmod/asyncio")\n'


class BuildError(Exception):
    """The interpreter could not be built."""


class MissingTool(BuildError):
    """This machine lacks something that the build needs."""


def micropython32(*frozen: Path) -> Path:
    """The interpreter's path. The packages in the `frozen` folders are built into it."""
    recipe = Path(__file__).read_bytes()
    folder = user_cache_path("vacgauge") / f"micropython32-{_digest(recipe)}"
    sources = [path.read_bytes() for package in frozen for path in sorted(package.glob("*.py"))]
    binary = folder / f"micropython-{_digest(b''.join(sources))}"
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not binary.exists():
            _check_tools()
            print("Building the 32-bit MicroPython ...", file=sys.stderr)
            if not (folder / "tree").exists():
                with tempfile.TemporaryDirectory(dir=folder) as scratch:
                    _download(Path(scratch))
                    Path(scratch, "tree").rename(folder / "tree")
            _compile(folder / "tree", frozen).replace(binary)
    return binary


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def _check_tools() -> None:
    for program in ("apt-get", "dpkg-deb", "gcc", "make", "tar", "xz"):
        if shutil.which(program) is None:
            raise MissingTool(f"{program} is not installed")
    probe = subprocess.run(
        ["gcc", "-m32", "-x", "c", "-o", os.devnull, "-"],
        input=b"#include <errno.h>\nint main(void) { return errno; }",
        capture_output=True,
    )
    if probe.returncode:
        raise MissingTool("gcc-multilib is not installed")


def _own_archive() -> tuple[str, str]:
    """The Debian mirror that this machine uses, and the release that it runs."""
    fields = "$(REPO_URI) $(CODENAME)"
    found = _run("apt-get", "indextargets", "--format", fields, "Origin: Debian", "Label: Debian")
    if not found:
        raise MissingTool('apt knows no Debian mirror; on Debian, run "apt-get update" first')
    mirror, release = found.split()[:2]
    return mirror, release


def _download(work: Path) -> None:
    """Unpack MicroPython into work/tree, with the 32-bit libffi in its folder ffi."""
    mirror, release = _own_archive()
    for name in ("lists/partial", "cache/archives/partial", "none", "tree"):
        (work / name).mkdir(parents=True)
    (work / "sources.list").write_text(
        f"deb-src [signed-by={KEYRING}] {mirror} {SOURCE_SUITE} main\n"
        f"deb [signed-by={KEYRING} arch=i386] {mirror} {release} main\n"
    )
    options = {
        "Dir::Etc::SourceList": work / "sources.list",
        "Dir::Etc::SourceParts": work / "none",
        "Dir::State::Lists": work / "lists",
        "Dir::State::status": os.devnull,
        "Dir::Cache": work / "cache",
        "APT::Architectures::": "i386",
        "Acquire::Languages": "none",
    }
    apt = ["apt-get", *(f"-o{key}={value}" for key, value in options.items())]
    _run(*apt, "update", "--error-on=any", cwd=work)
    _run(*apt, "source", "--download-only", "micropython", cwd=work)
    _run(*apt, "download", "libffi-dev:i386", cwd=work)
    _run("tar", "xf", next(work.glob("*.orig.tar.*")), "--strip-components=1", cwd=work / "tree")
    _run("dpkg-deb", "--extract", next(work.glob("libffi-dev*.deb")), work / "tree/ffi")


def _compile(source: Path, frozen: tuple[Path, ...]) -> Path:
    ffi = source / "ffi/usr"
    port = source / "ports/unix"
    variant = port / "variants/single"
    variant.mkdir(exist_ok=True)
    if not (variant / "mpconfigvariant.h").exists():  # a newer one would rebuild everything
        (variant / "mpconfigvariant.h").write_text(VARIANT_HEADER)
    (variant / "mpconfigvariant.mk").write_text("FROZEN_MANIFEST = $(VARIANT_DIR)/manifest.py\n")
    packages = [f"package({path.name!r}, base_path={str(path.parent)!r})\n" for path in frozen]
    (variant / "manifest.py").write_text(VARIANT_MANIFEST + "".join(packages))
    # These go by dates, which would miss a change of manifest.
    shutil.rmtree(port / "build-single/frozen_mpy", ignore_errors=True)
    # Freezing insists on micropython-lib, which Debian leaves out and asyncio does not need.
    (source / "lib/micropython-lib/README.md").touch()

    make = ["make", f"-j{os.cpu_count() or 1}", f"PYTHON={sys.executable}"]
    _run(*make, "CFLAGS_EXTRA=-Wno-error", cwd=source / "mpy-cross")
    _run(
        *make,
        "VARIANT=single",
        "CC=gcc -m32",
        "COPT=-O2",
        "STRIP=",  # callgrind needs the symbols
        # The x87 unit would keep intermediate results in more than single precision.
        "CFLAGS_EXTRA=-msse2 -mfpmath=sse -Wno-error",
        "MICROPY_PY_SSL=0",
        "MICROPY_PY_BTREE=0",
        f"LIBFFI_CFLAGS=-I{ffi}/include/i386-linux-gnu",
        f"LIBFFI_LDFLAGS={ffi}/lib/i386-linux-gnu/libffi_pic.a -ldl",
        cwd=port,
    )
    return port / "build-single/micropython"


def _run(*command: "str | Path", cwd: "Path | None" = None) -> str:
    # Options given to our own "make" must not reach MicroPython's.
    environment = {key: value for key, value in os.environ.items() if key != "MAKEFLAGS"}
    result = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=STEP_TIMEOUT_S
    )
    if result.returncode:
        raise BuildError(f"{command[0]} failed:\n{(result.stdout + result.stderr)[-2000:]}")
    return result.stdout


if __name__ == "__main__":
    try:
        print(micropython32())
    except BuildError as error:
        sys.exit(f"Cannot build the 32-bit MicroPython: {error}")
